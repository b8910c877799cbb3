//! Signals and the terminal, on a system that tells only of Ctrl-C.

pub type Signal = i32;
pub const CTRL_C: Signal = 2;

pub fn listen(receive: impl Fn(Signal) + Send + 'static) {
    let _ = ctrlc::set_handler(move || receive(CTRL_C));
}

pub fn die_of(signal: Signal) -> ! {
    std::process::exit(128 + signal)
}

pub struct Terminal;

impl Terminal {
    pub fn note() -> Self {
        Self
    }

    pub fn end_input(&self) {}

    pub fn restore(&self) {}
}
