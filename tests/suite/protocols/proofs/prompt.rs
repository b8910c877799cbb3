//! The program's prompt, one command at a time.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::Value;

use crate::protocols::product::program;

pub struct Prompt {
    child: Child,
    answers: BufReader<ChildStdout>,
    /// The model, and each command that was accepted.
    pub script: String,
}

impl Prompt {
    pub fn new(model: &str) -> Self {
        let mut command = program();
        command.args(["-i", "-e", model]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut prompt = Self { child, answers, script: model.into() };
        // The error that this gets marks the end of the answers to the model.
        let mut answer = prompt.exchange("qed");
        while answer["ok"] == true {
            answer = prompt.answer();
        }
        assert_eq!(answer["command"], "qed", "{answer}\n{model}");
        prompt
    }

    pub fn ask(&mut self, command: &str) -> Value {
        let answer = self.exchange(command);
        if answer["ok"] == true && command != "hint" {
            self.script += &format!("\n{command}");
        }
        answer
    }

    fn exchange(&mut self, command: &str) -> Value {
        writeln!(self.child.stdin.as_ref().unwrap(), "{command}").unwrap();
        let answer = self.answer();
        assert!(!answer.to_string().contains("internal error"), "{}\n{command}", self.script);
        answer
    }

    fn answer(&mut self) -> Value {
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        line.parse().unwrap_or_else(|_| panic!("the program ended after:\n{}", self.script))
    }
}

impl Drop for Prompt {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
