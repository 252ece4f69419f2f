//! A frame of any shape, given joint by joint and member by member.

use downdrag_input::keys::Shape::{Anything, Quantity, Text};
use downdrag_input::keys::{Header, Holds, Keys, LENGTH, RowTable, TWO_LENGTHS, column, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::{Frame, JOINED, Joint, Member, Rectangle, Role, distance};
use crate::ground::Site;

const JOINT: Keys = Keys::new(&[
    required("name", Text, "By which members, caps, loads and measurements refer to the joint."),
    required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`."),
    optional("height", LENGTH, "Above the ground; 0 by default."),
    optional("floor_area", Quantity(Kind::AREA), "The floor that it carries, for floor loads; 0 by default."),
]);

pub const JOINT_ROWS: RowTable = RowTable {
    keys: &JOINT,
    columns: &[
        column(&["name", "joint", "id"], Holds::Text),
        column(&["height"], Holds::Length),
        column(&["floor_area"], Holds::Area),
    ],
    header: Header::Place,
    nested: None,
    example: "name,x (m),y (m),height (m),floor area (m2)",
};

const MEMBER: Keys = Keys::new(&[
    optional("name", Anything, "By which `--set`, studies and messages refer to the member."),
    required("from", Text, "The name of the joint at one end."),
    required("to", Text, "The name of the joint at the other end."),
    optional("width", LENGTH, "With `height`, in place of the frame's `column`, `beam` or `foundation_beam`."),
    optional("height", LENGTH, "With `width`, in place of the frame's `column`, `beam` or `foundation_beam`."),
]);

pub const MEMBER_ROWS: RowTable = RowTable {
    keys: &MEMBER,
    columns: &[
        column(&["name", "member", "id"], Holds::Text),
        column(&["from"], Holds::Text),
        column(&["to"], Holds::Text),
        column(&["width"], Holds::Length),
        column(&["height"], Holds::Length),
    ],
    header: Header::Named(&["from", "to"]),
    nested: None,
    example: "from,to,width (mm),height (mm)",
};

impl Frame {
    pub(super) fn read_tables(&mut self, table: &Table, site: &Site) -> Result<()> {
        let items = table.required("joint")?.filled_list()?;
        for item in &items {
            let row = item.table_of(&JOINT)?;
            let at = site.point_in(self.axes, &row.required("at")?)?;
            let joint = Joint {
                name: row.name(self.joints.iter().map(|joint| joint.name.as_str()))?,
                height: row.maybe("height", |item| item.not_negative(Kind::LENGTH))?.unwrap_or(0.0),
                floor_area: site.share(at, at)
                    * row.maybe("floor_area", |item| item.not_negative(Kind::AREA))?.unwrap_or(0.0),
                at,
                ..Joint::default()
            };
            let is_here = |other: &&Joint| distance(other.at, at).hypot(other.height - joint.height) < 10.0 * JOINED;
            if let Some(other) = self.joints.iter().find(is_here) {
                return Err(item.error(format!("is in the same place as \"{}\"", other.name), "Remove one of them."));
            }
            self.joints.push(joint);
        }
        for item in table.required("member")?.filled_list()? {
            let row = item.table_of(&MEMBER)?;
            let joints = [self.joint_named(&row.required("from")?)?, self.joint_named(&row.required("to")?)?];
            item.ensure(joints[0] != joints[1], "joins a joint to itself", "Name two joints.")?;
            let is_twin = |other: &Member| other.joints.iter().all(|joint| joints.contains(joint));
            item.ensure(!self.members.iter().any(is_twin), "repeats an earlier member", "Remove one of them.")?;
            let [a, b] = joints.map(|joint| &self.joints[joint]);
            let (role, usual) = match (a.height - b.height).abs() > distance(a.at, b.at) {
                true => (Role::Column, "column"),
                false if a.height + b.height == 0.0 => (Role::FoundationBeam, "foundation_beam"),
                false => (Role::Beam, "beam"),
            };
            let section = match table.optional(usual) {
                Some(section) if row.optional("width").or(row.optional("height")).is_none() => {
                    Rectangle::read(&section)?
                }
                _ => Rectangle::of(&row)?,
            };
            self.members.push(Member { joints, role, section, bears: false });
        }
        let has = |joint: usize, wanted: fn(&Member) -> bool| {
            self.members.iter().any(|member| wanted(member) && member.joints.contains(&joint))
        };
        for (joint, item) in items.iter().enumerate() {
            item.ensure(has(joint, |_| true), "belongs to no member", "Add a member, or remove the joint.")?;
        }
        let on_ground = (0..self.joints.len()).filter(|&joint| self.joints[joint].height == 0.0);
        let under_columns: Vec<usize> =
            on_ground.clone().filter(|&joint| has(joint, |member| member.role == Role::Column)).collect();
        self.feet = if under_columns.is_empty() { on_ground.collect() } else { under_columns };
        Ok(())
    }
}
