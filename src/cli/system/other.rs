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

/// The line editor opens the console for itself.
pub fn on_terminal<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The console gives characters, not bytes, so none is invalid.
pub fn drop_pending_input() {}
