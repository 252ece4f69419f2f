//! Bad input: what is wrong, where it stands and how to cure it.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// A stretch of a file or of a command-line argument.
#[derive(Clone, Debug)]
pub struct Place {
    pub(crate) source: Arc<NamedSource<String>>,
    pub(crate) span: Range<usize>,
    /// The paths that are written in the file start from this folder.
    pub(crate) folder: Arc<Path>,
}

impl Place {
    pub fn error(&self, problem: impl Into<String>, cure: impl Into<String>) -> InputError {
        InputError { problem: problem.into(), cure: cure.into(), place: Some(self.clone()) }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before = self.source.inner().bytes().take(self.span.start);
        write!(f, "{}:{}", self.source.name(), 1 + before.filter(|&byte| byte == b'\n').count())
    }
}

#[derive(Clone, Debug)]
pub struct InputError {
    pub problem: String,
    pub cure: String,
    place: Option<Place>,
}

impl InputError {
    /// Gives an error with no line to point at; `problem` names the file.
    pub fn new(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { problem: problem.into(), cure: cure.into(), place: None }
    }

    /// Gives the place, the problem and the cure on one line.
    pub fn in_full(&self) -> String {
        format!("{self}. {}", self.cure)
    }
}

impl Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.problem),
            None => f.write_str(&self.problem),
        }
    }
}

impl std::error::Error for InputError {}

impl Diagnostic for InputError {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(&self.cure))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        let fits_screen = |place: &&Place| place.source.inner().lines().all(|line| line.len() < 2000);
        self.place.as_ref().filter(fits_screen).map(|place| &*place.source as &dyn SourceCode)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.place.as_ref()?.span.clone();
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}

pub type Result<T> = std::result::Result<T, InputError>;

/// Gives the cure for an unknown word: the nearest known one, and all the others.
pub fn suggest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| strsim::jaro_winkler(&word, &other.to_lowercase());
    let Some(nearest) = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return "Define it first.".into();
    };
    let more = if known.len() > LISTED { ", ..." } else { "." };
    let all = format!("Known here: {}{more}", known[..known.len().min(LISTED)].join(", "));
    if likeness(nearest) > 0.6 { format!("Did you mean `{nearest}`? {all}") } else { all }
}
