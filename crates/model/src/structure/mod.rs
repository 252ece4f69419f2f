//! What is built: the piles, the rafts and footings, and the frame and the walls that stand on them.

pub mod concrete;
pub mod frame;
pub mod pile;
pub mod raft;
mod supports;
pub mod wall;

use downdrag_input::{Result, Table};

use self::frame::Frame;
use self::pile::Pile;
use self::raft::Raft;
use self::wall::Wall;
use crate::ground::Ground;
use crate::programme::Stages;

pub(crate) struct Building {
    pub piles: Vec<Pile>,
    pub rafts: Vec<Raft>,
    pub frame: Option<Frame>,
    pub walls: Vec<Wall>,
}

impl Building {
    /// Each part is placed by those before it: footings by the columns, and the heads of piles by the rafts.
    pub fn read(root: &Table, ground: &mut Ground, stages: &Stages, warnings: &mut Vec<String>) -> Result<Self> {
        let mut frame = root.maybe("frame", |item| Frame::read(item, &ground.site, stages, warnings))?;
        let (mut rafts, raft_items) = raft::read_all(root, ground, frame.as_ref(), stages, warnings)?;
        raft::change_ground(&rafts, &raft_items, ground, warnings);
        let (piles, pile_items) = Pile::read_all(root, ground, &rafts, frame.as_ref(), stages, warnings)?;
        supports::join_piles(&mut rafts, &raft_items, ground, &piles)?;
        if let Some(frame) = &mut frame {
            let table = root.required("frame")?.open_table()?;
            let under = rafts.iter().map(Raft::support).collect::<Vec<_>>();
            frame.stand_on(&table, ground, &piles, &under, warnings)?;
            rafts.extend(raft::bearing_beams(&table.item, frame, ground)?);
        }
        supports::check_rafts(&rafts, &raft_items, ground, &piles, frame.as_ref())?;
        supports::warn_of_misses(&rafts, ground, &piles, &pile_items, frame.as_ref(), warnings);
        let walls = Wall::read_all(root, &ground.site, &rafts, frame.as_ref(), stages, warnings)?;
        Ok(Self { piles, rafts, frame, walls })
    }
}
