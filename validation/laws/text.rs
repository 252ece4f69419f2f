//! The model file of a programme, in one of several ways to write it.

use super::programme::{
    EXTENT, Event, Height, Layer, PILE_DIAMETER, PIT, Programme, RAFT, RAFT_THICKNESS, STAGES, WATER, Work,
};

#[derive(Clone, Copy)]
pub struct Telling {
    /// Work in later stages than so many is left out.
    pub stages: usize,
    /// If it is given, every stage has this drainage.
    pub drainage: Option<&'static str>,
    /// Water flows this many times faster.
    pub speed: f64,
    pub allows_driving: bool,
    pub brick_height: f64,
    /// The clay is two layers, the ground is at another level, and one of each pair of weights is left to follow.
    pub is_retold: bool,
    /// Nothing loads the site, and nothing creeps.
    pub is_idle: bool,
}

impl Telling {
    pub const PLAIN: Self = Self {
        stages: STAGES,
        drainage: None,
        speed: 1.0,
        allows_driving: true,
        brick_height: 2.0,
        is_retold: false,
        is_idle: false,
    };

    fn ground_level(self) -> f64 {
        if self.is_retold { 137.0 } else { 0.0 }
    }

    pub fn model(self, programme: &Programme) -> String {
        let [wide, long] = EXTENT;
        let mut text = format!(
            "format = 1\nmesh.size = [6, 6, {}]\noutput.every = 1\ndrainage = {{ top = 'drained', base = '{}' }}\n\
             site = {{ x = [0, {wide}], y = [0, {long}], mirror = ['x_min', 'y_min'], ground_level = {}, water_table = {}, strain = '{}' }}\n\
             time.end = '{} day'\n",
            self.brick_height,
            if programme.base_drains { "drained" } else { "sealed" },
            self.ground_level(),
            programme.table,
            if programme.has_large_strain { "large" } else { "small" },
            programme.start(self.stages),
        );
        // These loads are nothing. They fix the lines of the mesh, whatever work is left out.
        for x in [[0, 6], [12, 18]] {
            text += &format!("[[load]]\nkind = 'surcharge'\npressure = '0 kPa'\nx = {x:?}\ny = [0, 6]\n");
        }
        for (number, [x, y]) in [[0, 0], [9, 6], [24, 12], [18, 6]].into_iter().enumerate() {
            text += &format!(
                "[[probe]]\nname = '{number}'\nat = [{x}, {y}]\ndepth = {}\n",
                if number == 1 { 5 } else { 0 }
            );
        }
        for (number, (days, drainage)) in programme.stages.iter().enumerate().take(self.stages) {
            text += &format!(
                "[[stage]]\nname = '{number}'\nduration = '{days} day'\ndrainage = '{}'\n",
                self.drainage.unwrap_or(drainage)
            );
        }
        for layer in &programme.layers {
            if self.is_retold && layer.name == "clay" {
                text += &self.layer(
                    programme,
                    layer,
                    "upper clay",
                    layer.bottom.map(|bottom| (bottom + programme.layers[0].bottom[0]) / 2.0),
                );
            }
            text += &self.layer(programme, layer, layer.name, layer.bottom);
        }
        text.extend(programme.events.iter().enumerate().map(|(number, event)| self.event(programme, number, event)));
        text
    }

    fn layer(self, programme: &Programme, layer: &Layer, name: &str, [near, far]: [f64; 2]) -> String {
        let Layer { weight, submerged, is_sand, .. } = layer;
        let mut text = format!(
            "[[layer]]\nname = '{name}'\nbottom = {{ y = [0, {}], depth = [{near}, {far}] }}\nsubmerged_unit_weight = '{submerged} kN/m3'\n\
             permeability = '{:e} m/s'\ndrains_freely = {is_sand}\n",
            EXTENT[1],
            self.speed * layer.permeability,
        );
        if !self.is_retold || (weight - submerged - WATER).abs() > 1e-9 {
            text += &format!("unit_weight = '{weight} kN/m3'\n");
        }
        if programme.head != 0.0 && layer.bottom[0] >= 18.0 {
            text += &format!("initial_head = {}\n", programme.head);
        }
        let keys: Vec<&str> =
            layer.material.split(", ").filter(|key| !(self.is_idle && key.starts_with("creep_index"))).collect();
        text + &format!("material = {}\n", keys.join(", "))
    }

    fn event(self, programme: &Programme, number: usize, event: &Event) -> String {
        let removal =
            event.removed_in.filter(|&stage| stage < self.stages).map(|stage| format!("removed_in = '{stage}'\n"));
        let when = format!("stage = '{}'\n{}", event.stage, removal.unwrap_or_default());
        let size = f64::from(!self.is_idle);
        let load = |kind: &str, keys: String| format!("[[load]]\nkind = '{kind}'\n{when}{keys}\n");
        let well = "at = [24, 0]\nlayer = 'sand'\ndiameter = 1";
        match event.work {
            // A well shapes the mesh, so one that is left out stays with no rate.
            Work::Well { .. } if event.stage >= self.stages => {
                format!("[[load]]\nkind = 'well'\n{well}\nrate = '0 m3/day'\nramp = ['1e6 day', '1e6 day']\n")
            }
            _ if event.stage >= self.stages => String::new(),
            Work::Pit | Work::Fill { .. } | Work::Vacuum(_) | Work::TableFall(_) if self.is_idle => String::new(),
            Work::Drains { .. } if self.is_idle && programme.head != 0.0 => String::new(),
            Work::Fill { ref height, weight, ref material } => {
                let height = match height {
                    Height::Thickness { x, thickness } => {
                        format!("thickness = {{ x = {x:?}, thickness = {thickness:?} }}")
                    }
                    Height::Level(level) => format!("top = {{ level = {} }}", self.ground_level() + level),
                };
                format!(
                    "[[fill]]\nname = 'fill {number}'\n{when}{height}\nunit_weight = '{weight} kN/m3'\nmaterial = {material}\n"
                )
            }
            Work::Surcharge { pressure, x, y, is_rigid } => load(
                "surcharge",
                format!("pressure = '{} kPa'\nx = {x:?}\ny = {y:?}\nrigid = {is_rigid}", size * pressure),
            ),
            Work::TableFall(fall) => load("water_table", format!("fall = {fall}")),
            Work::Drawdown { head, is_at_base } => {
                load("drawdown", format!("head = {}\n{}", size * head, if is_at_base { "" } else { "layer = 'sand'" }))
            }
            Work::Well { rate: Some(rate), .. } => {
                load("well", format!("{well}\nrate = '{} m3/day'", size * self.speed * rate))
            }
            Work::Well { rate: None, head } => load("well", format!("{well}\nhead = {}", size * head)),
            Work::Drains { depth, is_open, spacing } => format!(
                "[[drain]]\n{when}x = [0, 12]\ny = [0, 12]\ndepth = {depth}\nlower_end = '{}'\nspacing = {spacing}\npattern = 'square'\n\
                 diameter = 0.06\ndischarge_capacity = '{} m3/year'\n",
                if is_open { "open" } else { "closed" },
                100.0 * self.speed
            ),
            Work::Vacuum(pressure) => load("vacuum", format!("pressure = '{pressure} kPa'")),
            Work::Pile { x, is_driven, weight, force } => {
                let mut text = format!(
                    "[[pile]]\nname = 'P{x}'\ntype = 'P{x}'\nat = [{x}, 3]\nhead_level = {}\nlength = {}\n{when}[pile_type.P{x}]\n\
                     diameter = {PILE_DIAMETER}\nyoung_modulus = '30 GPa'\nshaft = {{ law = 'effective_stress', beta = 0.3, yield_slip = '5 mm' }}\n\
                     tip = {{ law = 'bilinear', strength = '8 MPa', yield_settlement = '3 cm' }}\n",
                    self.ground_level(),
                    programme.pile_length
                );
                if is_driven && self.allows_driving && !self.is_idle {
                    text += "driving = { undrained_strength = [[3, '0 kPa'], [3, '10 kPa'], [7, '20 kPa'], [7, '0 kPa']], \
                             stiffness_ratio = 150, skempton_a = 0.8, at_rest_ratio = 0.6 }\n";
                }
                text.extend((size * weight > 0.0).then(|| format!("unit_weight = '{weight} kN/m3'\n")));
                text + &load("pile_head", format!("pile = 'P{x}'\nforce = '{} kN'", size * force))
            }
            Work::Pit => format!(
                "[[excavation]]\n{when}x = {:?}\ny = {:?}\ndepth = {}\n",
                PIT[0], PIT[1], programme.layers[0].bottom[0]
            ),
            // A raft that seals or drains the ground would change the seepage.
            Work::Raft { drainage: Some(_), .. } if self.is_idle && programme.head != 0.0 => String::new(),
            Work::Raft { is_basement, pressure, is_rough, drainage } => {
                let [x, y] = if is_basement { PIT } else { RAFT };
                let concrete = format!("{when}young_modulus = '30 GPa'\nunit_weight = '{} kN/m3'\n", 25.0 * size);
                let drainage = drainage.map(|word| format!("drainage = '{word}'\n")).unwrap_or_default();
                let contact = if is_rough { "rough" } else { "smooth" };
                let [from, to] = [1.0, 5.0].map(|along| [x[0] + 2.0, y[0] + along]);
                format!(
                    "[[raft]]\nname = '{number}'\nx = {x:?}\ny = {y:?}\nthickness = {RAFT_THICKNESS}\ncontact = '{contact}'\n{drainage}{concrete}\
                     [[wall]]\nfrom = {from:?}\nto = {to:?}\nheight = 2.5\nthickness = 0.2\n{concrete}"
                ) + &load("surcharge", format!("on = '{number}'\npressure = '{} kPa'", size * pressure))
            }
            Work::RakedPile(rake) => {
                format!(
                    "[[pile]]\n{when}name = 'raked'\ntype = 'light'\nat = [15, 3]\ntip_level = {}\nrake = '{rake} deg'\nrake_bearing = '90 deg'\n",
                    self.ground_level() - programme.pile_length
                ) + "[pile_type.light]\ndiameter = 0.5\nyoung_modulus = '30 GPa'\n\
                shaft = { law = 'effective_stress', beta = 0.3, yield_slip = '5 mm' }\ntip = { law = 'bilinear', strength = '3 MPa', yield_settlement = '3 cm' }\n"
            }
            Work::Building(pressure) => {
                format!(
                    "[frame]\n{when}x = [0, 6, 12]\ny = [3]\nspans_mirror = true\nstorey_heights = [3.5]\nyoung_modulus = '25 GPa'\n\
                     shear_modulus = '10 GPa'\ncolumn = {{ width = 0.5, height = 0.5 }}\nbeam = {{ width = 0.35, height = 0.7 }}\n\
                     foundation_beam = {{ width = 0.4, height = 1 }}\n"
                ) + &load("floor", format!("pressure = '{} kPa'", size * pressure))
            }
        }
    }
}
