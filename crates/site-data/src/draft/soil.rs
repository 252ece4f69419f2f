//! The kind of soil that a log's description names.

use crate::text::plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Soil {
    Fill,
    Peat,
    /// Silt too.
    Clay,
    /// Gravel too.
    Sand,
    Rock,
    Unknown,
}

const JAPANESE: [(Soil, &[&str]); 4] = [
    (Soil::Peat, &["腐植土", "腐植物", "泥炭", "ピート", "有機質土", "黒泥"]),
    (Soil::Clay, &["粘土", "粘性土", "シルト", "ローム", "ヘドロ", "黒ボク"]),
    (Soil::Sand, &["砂", "礫", "れき", "レキ", "玉石", "転石", "まさ", "マサ", "しらす", "シラス"]),
    (Soil::Rock, &["岩", "土丹", "チャート"]),
];

const ENGLISH: [(Soil, &[&str]); 4] = [
    (Soil::Peat, &["peat"]),
    (Soil::Clay, &["clay", "silt", "mud", "loam"]),
    (Soil::Sand, &["sand", "gravel", "cobble", "boulder"]),
    (
        Soil::Rock,
        &[
            "rock", "bedrock", "chalk", "shale", "granite", "basalt", "slate", "schist", "gneiss", "tuff", "coal",
            "marl",
        ],
    ),
];

const MADE: [&str; 12] = [
    "盛土",
    "盛り土",
    "埋土",
    "埋め",
    "埋戻",
    "表土",
    "耕作土",
    "アスファルト",
    "コンクリート",
    "made ground",
    "topsoil",
    "fill",
];

impl Soil {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fill => "fill",
            Self::Peat => "peat",
            Self::Clay => "clay",
            Self::Sand => "sand",
            Self::Rock => "rock",
            Self::Unknown => "soil",
        }
    }

    pub fn of(description: &str) -> Self {
        let text = plain(description);
        let lower = text.to_lowercase();
        let is_made = |word: &&str| {
            if word.is_ascii() {
                lower.starts_with(word) || text.contains(&word.to_uppercase())
            } else {
                text.contains(word)
            }
        };
        if MADE.iter().any(is_made) {
            return Self::Fill;
        }
        let principal = text.split('(').next().unwrap_or_default();
        // Japanese puts the principal soil last. British logs put it in capitals, and others first.
        let last = |text: &str| {
            let found = JAPANESE.iter().flat_map(|(soil, words)| {
                words.iter().filter_map(move |word| Some((text.rfind(word)? + word.len(), *soil)))
            });
            found.max_by_key(|found| found.0).map(|found| found.1)
        };
        let words = || text.split(|c: char| !c.is_ascii_alphabetic());
        let capitals = || words().filter(|word| *word == word.to_uppercase()).find_map(Self::of_word);
        last(principal)
            .or_else(|| last(&text))
            .or_else(capitals)
            .or_else(|| words().find_map(Self::of_word))
            .unwrap_or(Self::Unknown)
    }

    fn of_word(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        let word = word.trim_end_matches('s');
        let listed = ENGLISH.iter().find(|(_, words)| words.contains(&word)).map(|(soil, _)| *soil);
        listed.or(word.ends_with("stone").then_some(Self::Rock))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_principal_soil_is_found() {
        for (description, soil) in [
            ("砂混じりシルト", Soil::Clay),
            ("シルト混じり砂礫", Soil::Sand),
            ("盛土(砂質土)", Soil::Fill),
            ("風化砂岩", Soil::Rock),
            ("Firm sandy CLAY with lenses of sand", Soil::Clay),
            ("Dense clay-bound GRAVEL of sandstone", Soil::Sand),
            ("silty sand with some clay", Soil::Sand),
            ("Weak MUDSTONE, joints infilled with clay", Soil::Rock),
            ("No recovery", Soil::Unknown),
        ] {
            assert_eq!(Soil::of(description), soil, "{description}");
        }
    }
}
