//! Reading the files of a site investigation. These tests share one program, since each program must be linked.

mod logs;
mod odd_records;
mod tables;
