//! What the template lays out. It escapes everything but the drawings, whose text the plotting library escapes.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use crate::plot::Figure;
use crate::{ReportError, Result};

#[derive(Default, Serialize)]
pub struct Cell {
    pub text: String,
    /// Smaller, on a second line.
    pub remark: String,
    /// `fine`, `warn` or `bad`, or nothing.
    pub tone: &'static str,
    /// The length of a bar behind the text, in percent.
    pub bar: Option<u32>,
    /// The rank of the scenario that it links to.
    pub link: Option<usize>,
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

#[derive(Serialize)]
pub struct Table {
    pub caption: String,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Serialize)]
pub struct Chapter {
    pub heading: &'static str,
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
}

#[derive(Serialize)]
pub struct Details {
    pub rank: usize,
    pub name: String,
    pub file: String,
    pub complete: bool,
    pub statements: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
    pub chapters: Vec<Chapter>,
    pub model: String,
}

#[derive(Serialize)]
pub struct Page {
    pub title: String,
    pub finding: String,
    pub limits: String,
    pub notes: Vec<String>,
    pub failures: Vec<(String, String)>,
    pub ranking: Table,
    pub comparison: Vec<Figure>,
    pub scenarios: Vec<Details>,
    pub count: usize,
    pub version: &'static str,
}

#[derive(Serialize)]
pub struct MethodPage {
    pub title: String,
    pub finding: String,
    pub notes: Vec<String>,
    pub statements: Vec<(String, String)>,
    pub plots: Vec<Figure>,
    pub version: &'static str,
}

pub fn render(template: &str, page: &impl Serialize) -> Result<String> {
    let render = || {
        let mut templates = Environment::new();
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        templates.add_template("style.css", include_str!("../templates/style.css"))?;
        templates.add_template("parts.html", include_str!("../templates/parts.html"))?;
        templates.add_template("page.html", include_str!("../templates/page.html"))?;
        templates.add_template("report.html", include_str!("../templates/report.html"))?;
        templates.add_template("method.html", include_str!("../templates/method.html"))?;
        templates.get_template(template)?.render(Serde(page))
    };
    render().map_err(|error| ReportError::Drawing(error.to_string()))
}
