//! A random site: fill, drains, a preload, piles, a building and 30 years of drawdown on creeping clay.
//!
//! Loads with an edge stay well under the undrained bearing capacity, as a designer would keep them.

use crate::dice::Dice;

impl Dice {
    pub fn sand(&mut self, cohesion: f64) -> String {
        let [modulus, angle, cohesion] =
            [(8.0, 40.0), (28.0, 38.0), (0.0, cohesion)].map(|(low, high)| self.between(low, high));
        format!(
            "{{ model = 'mohr_coulomb', young_modulus = '{modulus} MPa', poisson_ratio = 0.3, friction_angle = '{angle} deg', cohesion = '{cohesion} kPa' }}"
        )
    }

    pub fn clay(&mut self, has_crust: bool) -> String {
        let index = self.between(0.25, 1.2);
        let [swelling, creep, ck] =
            [(0.06, 0.2), (0.02, 0.05), (0.8, 1.6)].map(|(low, high)| index * self.between(low, high));
        let [void_ratio, angle, nu] = [(0.6 + 1.5 * index, 1.0 + 2.0 * index), (22.0, 34.0), (0.15, 0.3)]
            .map(|(low, high)| self.between(low, high));
        let history = match has_crust && self.chance(0.6) {
            true => format!("overconsolidation_ratio = {}", self.between(1.0, 2.0)),
            false => format!("overconsolidation_margin = '{} kPa'", self.between(10.0, 40.0)),
        };
        format!(
            "{{ model = 'soft_clay', compression_index = {index}, swelling_index = {swelling}, creep_index = {creep}, permeability_index = {ck}, \
             void_ratio = {void_ratio}, friction_angle = '{angle} deg', poisson_ratio = {nu}, {history} }}"
        )
    }

    fn stage(&mut self, name: &str, [low, high]: [f64; 2], instead: &str) -> String {
        let timing = if self.chance(0.2) {
            format!("drainage = '{instead}'")
        } else {
            format!("duration = '{} day'", self.between(low, high))
        };
        format!("{{ name = '{name}', {timing} }}")
    }
}

pub fn generate(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let crust = if dice.chance(0.75) { dice.between(1.5, 4.0) } else { 0.0 };
    let (near, rise) = (dice.between(10.0, 24.0), dice.between(-3.0, 6.0));
    let (length, permeability) = (near + rise.max(0.0) + dice.between(3.0, 5.0), 10_f64.powf(dice.between(-9.7, -8.3)));
    let stages = [
        dice.stage("fill", [30.0, 200.0], "drained"),
        dice.stage("drains", [150.0, 500.0], "drained"),
        dice.stage("unloading", [5.0, 30.0], "undrained"),
        dice.stage("piles", [10.0, 60.0], "undrained"),
        dice.stage("building", [100.0, 400.0], "undrained"),
        "{ name = 'service', duration = '30 year' }".into(),
    ];
    let mut layers = Vec::new();
    if crust > 0.0 {
        layers.push(format!("{{ name = 'crust', bottom = {crust}, unit_weight = '18 kN/m3', permeability = '1e-5 m/s', material = {} }}", dice.sand(5.0)));
    }
    layers.push(format!(
        "{{ name = 'clay', bottom = {{ x = [0, 12], depth = [{near}, {}] }}, unit_weight = '{} kN/m3', \
         permeability = {{ horizontal = '{:e} m/s', vertical = '{permeability:e} m/s' }}, material = {} }}",
        near + rise,
        dice.between(14.0, 17.5),
        permeability * dice.between(1.0, 3.0),
        dice.clay(crust > 0.0)
    ));
    layers.push(format!(
        "{{ name = 'sand', bottom = {}, unit_weight = '20 kN/m3', permeability = '1e-4 m/s', \
         material = {{ model = 'elastic', young_modulus = '{} MPa', poisson_ratio = 0.3 }} }}",
        length + 4.0,
        dice.between(50.0, 150.0)
    ));
    let mut fills = vec![format!(
        "{{ name = 'platform', stage = 'fill', thickness = {}, unit_weight = '19 kN/m3', material = {} }}",
        dice.between(0.5, 2.5),
        dice.sand(3.0)
    )];
    let mut loads = vec![
        format!("{{ kind = 'floor', stage = 'building', pressure = '{} kPa' }}", dice.between(7.0, 12.0)),
        format!(
            "{{ kind = 'drawdown', stage = 'service', layer = 'sand', head = '{} m', ramp = ['0 year', '{} year'] }}",
            dice.between(2.0, 7.0),
            dice.between(0.0, 12.0).floor()
        ),
    ];
    let (preload, when) = (dice.between(0.5, 1.2), "stage = 'drains', removed_in = 'unloading'");
    match dice.chance(0.5) {
        true => loads.push(format!("{{ kind = 'surcharge', {when}, x = [0, 12], y = [0, 6], pressure = '{} kPa' }}", 18.0 * preload)),
        false => fills.push(format!(
            "{{ name = 'preload', {when}, thickness = {{ x = [12, 18], thickness = [{preload}, 0] }}, unit_weight = '18 kN/m3', material = {} }}",
            dice.sand(3.0)
        )),
    }
    let piles = [[0, 0], [6, 0], [12, 0]]
        .map(|at| format!("{{ name = 'P{}', type = 'pile', at = [{}, 3], length = {length} }}", at[0], at[0]));
    let driving = match dice.chance(0.25) {
        true => {
            "driving = { undrained_strength = [[0, '10 kPa'], [30, '50 kPa']], stiffness_ratio = 200, skempton_a = 0.8, at_rest_ratio = 0.6 }"
        }
        false => "",
    };
    let (fall, water) = (if dice.chance(0.3) { dice.between(0.0, 0.8) } else { 0.0 }, crust * dice.between(0.0, 0.7));
    format!(
        "format = 1
site = {{ x = [0, 30], y = [0, 18], mirror = ['x_min', 'y_min'], water_table = {water}, ground_level = {{ x = [12, 30], level = [{fall}, 0] }} }}
mesh = {{ size = [6, 6, 3], size_near_piles = [4, 4, 3] }}
drainage = {{ top = 'drained', base = 'sealed' }}
drain = [{{ stage = 'drains', x = [0, 18], y = [0, 12], depth = {}, spacing = {}, pattern = 'square', diameter = '65 mm', smear = {{ diameter_ratio = 3, permeability_ratio = 2 }} }}]
stage = [{}]
layer = [{}]
fill = [{}]
load = [{}]
pile = [{}]

[frame]
stage = 'building'
x = [0, 6, 12]
y = [3]
spans_mirror = true
storey_heights = [3.5, 3.5]
young_modulus = '25 GPa'
shear_modulus = '10 GPa'
column = {{ width = 0.5, height = 0.5 }}
beam = {{ width = 0.35, height = 0.7 }}
foundation_beam = {{ width = 0.4, height = 1 }}

[pile_type.pile]
stage = 'piles'
diameter = {}
young_modulus = '35 GPa'
shaft = {{ law = 'effective_stress', beta = {}, yield_slip = '{} mm' }}
tip = {{ law = 'bilinear', modulus = '{} MPa/m', yield_settlement = '3 cm' }}
{driving}
",
        0.7 * (near + rise.min(0.0)),
        dice.between(1.0, 2.5),
        stages.join(",\n"),
        layers.join(",\n"),
        fills.join(",\n"),
        loads.join(",\n"),
        piles.join(",\n"),
        dice.between(0.5, 0.8),
        dice.between(0.2, 0.4),
        dice.between(3.0, 20.0),
        dice.between(200.0, 400.0),
    )
}
