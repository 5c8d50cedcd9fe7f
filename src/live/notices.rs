//! What went wrong with the signal lately, told once for each kind however often it happened.

use crate::outcome::Warning;

#[derive(Default)]
pub struct Notices(Vec<(Warning, usize)>);

impl Notices {
    pub fn add(&mut self, code: &str, message: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|(warning, _)| warning.code == code) {
            Some((_, more)) => *more += 1,
            None => self.0.push((Warning::new(code, message()), 0)),
        }
    }

    pub fn take(&mut self) -> Vec<Warning> {
        let counted = |(warning, more): (Warning, usize)| match more {
            0 => warning,
            _ => Warning { message: format!("{} (and {more} more)", warning.message), ..warning },
        };
        self.0.drain(..).map(counted).collect()
    }
}
