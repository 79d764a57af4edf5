//! Help with what people type.

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = essence(word).chars().take(64).collect();
    let likeness = |candidate: &str| {
        let candidate = essence(candidate);
        let (short, long) = match word.len() < candidate.len() {
            true => (&word, &candidate),
            false => (&candidate, &word),
        };
        let abbreviated = short.len() >= 3 && long.contains(short.as_str());
        let floor = if abbreviated { 0.6 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(short, long).max(floor)
    };
    candidates
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}

/// The one name that `word` is a slip of the fingers for. Short names that differ by a letter or a
/// digit mean different things, such as `oqpsk` and `qpsk`, so such a word gets no guess.
pub(super) fn mistyped<'a>(word: &str, names: &[&'a str]) -> Option<&'a str> {
    const LONG: usize = 8;
    let word: String = essence(word).chars().take(64).collect();
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let mut undoubled: Vec<char> = word.chars().collect();
    undoubled.dedup();
    let is_slip = |name: &&str| {
        let name = essence(name);
        let mut spare: Vec<char> = name.chars().collect();
        let has_no_other_letter = undoubled.iter().all(|letter| {
            let found = spare.iter().position(|other| other == letter);
            found.map(|index| spare.swap_remove(index)).is_some()
        });
        let is_near = nearest(&word, [name.as_str()]).is_some();
        is_near && digits(&word) == digits(&name) && (has_no_other_letter || name.len() >= LONG)
    };
    let mut slips = names.iter().copied().filter(is_slip);
    slips.next().filter(|_| slips.next().is_none())
}

/// A user's text as it is quoted in a message: one short line with no control characters.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text.split_whitespace();
    let mut letters = words.flat_map(|word| std::iter::once(' ').chain(word.chars()));
    let visible = |letter: char| if letter.is_control() { '�' } else { letter };
    let start = letters.by_ref().skip(1).take(LONGEST);
    let mut shown: String = start.map(visible).collect();
    shown.extend(letters.next().map(|_| '…'));
    shown
}

/// A word without its case and punctuation, so that `16-QAM` equals `16qam`.
fn essence(word: &str) -> String {
    let letters = word.chars().filter(|letter| letter.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// The choice with this name, whatever its case and punctuation.
pub fn named<T: Copy>(choices: &[(&str, T)], word: &str) -> Option<T> {
    let wanted = essence(word);
    let found = choices.iter().find(|(name, _)| essence(name) == wanted);
    found.map(|(_, value)| *value)
}

/// The usual name of one of the choices given to [`Entry::choice`](super::Entry::choice).
pub fn first_name<'a, T: PartialEq>(choices: &[(&'a str, T)], value: &T) -> &'a str {
    let found = choices.iter().find(|(_, choice)| choice == value);
    found.map_or("", |(name, _)| name)
}
