//! The soil skeleton of a layer or a fill.

use std::ops::Deref;
use std::sync::Arc;

use downdrag_input::{Item, Result};

use crate::law::{Nature, SoilLaw};
use crate::laws::MATERIAL;
use crate::reading::Context;

#[derive(Clone, Debug)]
pub struct Material {
    law: Arc<dyn SoilLaw>,
    pub nature: Nature,
}

impl Material {
    pub fn read(item: &Item, context: &mut Context) -> Result<Self> {
        let (read, table) = item.variant_of(&MATERIAL)?;
        let law = read(&table, context)?;
        Ok(Self { nature: law.nature(), law })
    }
}

impl Deref for Material {
    type Target = dyn SoilLaw;

    fn deref(&self) -> &Self::Target {
        &*self.law
    }
}
