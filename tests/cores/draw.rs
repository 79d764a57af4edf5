//! Writes a spec's keys one by one, with values drawn from a seed.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Draw {
    pub rng: ChaCha8Rng,
    /// A key, and whether it goes to the upper end.
    pub extreme: Option<(&'static str, bool)>,
    pub text: String,
}

impl Draw {
    pub fn new(seed: u64, extreme: Option<(&'static str, bool)>) -> Self {
        Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            extreme,
            text: String::new(),
        }
    }

    pub fn is_about(&self, keys: &[&str]) -> bool {
        self.extreme.is_some_and(|(key, _)| keys.contains(&key))
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    pub fn set(&mut self, key: &str, value: impl std::fmt::Display) {
        self.text += &format!("{key} = {value}\n");
    }

    pub fn flag(&mut self, key: &str) {
        let value = self.rng.gen_bool(0.35);
        self.set(key, value);
    }

    fn end_or(&self, key: &str, least: i64, usual: i64, most: i64) -> i64 {
        match self.extreme {
            Some((extreme, upper)) if extreme == key => {
                if upper {
                    most
                } else {
                    least
                }
            }
            _ => usual,
        }
    }

    /// A value from `least` to `usual`, or an end of the range if this is the extreme key.
    pub fn value(&mut self, key: &str, least: i64, usual: i64, most: i64) -> i64 {
        let drawn = self.rng.gen_range(least..=usual);
        self.end_or(key, least, drawn, most)
    }

    pub fn number(&mut self, key: &str, least: i64, usual: i64, most: i64) -> i64 {
        let value = self.end_or(key, least, usual, most);
        self.set(key, value);
        value
    }

    pub fn ranged(&mut self, key: &str, least: i64, usual: i64, most: i64) -> i64 {
        let value = self.value(key, least, usual, most);
        self.set(key, value);
        value
    }

    pub fn sometimes(&mut self, key: &str, least: i64, most: i64) {
        if self.is_about(&[key]) || self.rng.gen_bool(0.2) {
            self.ranged(key, least, most, most);
        }
    }
}
