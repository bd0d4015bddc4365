//! Spells a user's names so that a format takes them for nothing else.

use hashbrown::HashSet;

use super::rewards::{RewardModel, labels};
use crate::model::Model;

/// The names of a model's labels and rewards, each with its spelling in a file.
pub struct Names<'a> {
    /// In the order of [`labels`].
    pub labels: Vec<(&'a str, String)>,
    /// In the order of [`RewardModel::all`].
    pub rewards: Vec<(&'a str, String)>,
}

impl<'a> Names<'a> {
    /// Storm lists rewards as bare words.
    pub fn in_drn(model: &'a Model) -> Self {
        Self::new(model, word)
    }

    pub fn in_tra(model: &'a Model) -> Self {
        Self::new(model, quotable)
    }

    fn new(model: &'a Model, spell_reward: fn(&str) -> String) -> Self {
        let labels = labels(model).into_iter().map(|(_, name)| name).collect();
        let rewards = RewardModel::all(model).into_iter().map(|reward| reward.name).collect();
        Self {
            labels: distinct(labels, quotable, &["", "init"]),
            rewards: distinct(rewards, spell_reward, &[""]),
        }
    }

    /// The names that the file cannot keep.
    pub fn changed(&self) -> impl Iterator<Item = &(&'a str, String)> {
        self.labels.iter().chain(&self.rewards).filter(|(name, spelling)| name != spelling)
    }
}

/// A name that has to change takes neither the spelling of another nor a `reserved` one.
fn distinct<'a>(
    names: Vec<&'a str>,
    spell: fn(&str) -> String,
    reserved: &[&str],
) -> Vec<(&'a str, String)> {
    let mut taken: HashSet<_> = names.iter().chain(reserved).map(|&name| name.to_owned()).collect();
    let spelled = |name| {
        let mut spelling = spell(name);
        if spelling != name || reserved.contains(&name) {
            while !taken.insert(spelling.clone()) {
                spelling.push('_');
            }
        }
        (name, spelling)
    };
    names.into_iter().map(spelled).collect()
}

fn quotable(name: &str) -> String {
    name.replace(|letter: char| letter == '"' || letter.is_control(), "_")
}

/// `name` as one word.
pub fn word(name: &str) -> String {
    quotable(name).replace(|letter: char| letter.is_whitespace() || "@*#/".contains(letter), "_")
}

/// The first `most` characters of `text`, without those that XML has no place for.
pub fn printable(text: &str, most: usize) -> String {
    let is_barred = |letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter);
    let letters =
        text.chars().take(most).map(|letter| if is_barred(letter) { ' ' } else { letter });
    letters.chain(text.chars().nth(most).map(|_| '…')).collect()
}
