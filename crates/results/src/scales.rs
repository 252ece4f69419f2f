//! HDF5 dimension scales, by which xarray and other netCDF readers see named axes with coordinates.
//!
//! The attributes follow the HDF5 Dimension Scale Specification. HDF5 writes them in its high-level library, which
//! the `hdf5` crate does not bind.

use hdf5::types::{FixedAscii, VarLenArray};
use hdf5::{Dataset, Datatype, H5Type, ObjectReference1, Result};

/// One use of a scale.
#[derive(Clone, Copy, H5Type)]
#[repr(C)]
struct Attachment {
    dataset: ObjectReference1,
    dimension: i32,
}

/// Makes a dataset the scale of the axis with that `name`. Each of the `users` is a dataset and the number of its axis.
pub fn make_scale(scale: &Dataset, name: &str, users: &[(&Dataset, usize)]) -> Result<()> {
    set_terminated_text(scale, "CLASS", "DIMENSION_SCALE")?;
    set_terminated_text(scale, "NAME", name)?;
    let attachment =
        |&(user, axis): &(&Dataset, usize)| Ok(Attachment { dataset: reference(user)?, dimension: axis as i32 });
    let attachments = users.iter().map(attachment).collect::<Result<Vec<_>>>()?;
    scale.new_attr::<Attachment>().shape(attachments.len()).create("REFERENCE_LIST")?.write_raw(&attachments)
}

/// Tells a dataset which scale each of its axes has.
pub fn attach_scales(dataset: &Dataset, scales: &[&Dataset]) -> Result<()> {
    let of_axis = |scale: &&Dataset| Ok(VarLenArray::from_slice(&[reference(scale)?]));
    let lists = scales.iter().map(of_axis).collect::<Result<Vec<_>>>()?;
    dataset.new_attr::<VarLenArray<ObjectReference1>>().shape(lists.len()).create("DIMENSION_LIST")?.write_raw(&lists)
}

fn reference(dataset: &Dataset) -> Result<ObjectReference1> {
    dataset.reference(".")
}

/// HDF5 knows a scale only if its class is null-terminated text of 16 bytes. The `hdf5` crate makes only null-padded text.
#[allow(unsafe_code)]
fn set_terminated_text(owner: &Dataset, name: &str, text: &str) -> Result<()> {
    use hdf5_sys::h5t::{H5T_str_t, H5Tset_strpad};

    let datatype = Datatype::from_type::<FixedAscii<16>>()?;
    // SAFETY: The identifier is that of a live string type which we own, and `sync` holds the library's lock.
    hdf5::h5check(hdf5::sync::sync(|| unsafe { H5Tset_strpad(datatype.id(), H5T_str_t::H5T_STR_NULLTERM) }))?;
    let text = FixedAscii::<16>::from_ascii(text).map_err(|error| error.to_string())?;
    owner.new_attr_builder().empty_as(datatype).create(name)?.write_scalar(&text)
}
