//! Keeps Cairn away from files where DuckDB has been told to keep away from them.

use std::ptr::null_mut;

use cairn::Result;
use cairn_host::invalid;
use libduckdb_sys as ffi;

use crate::host::Owned;

type Context = Owned<ffi::_duckdb_client_context>;

/// # Safety
///
/// `get_context` is the getter that belongs to the kind of function that `info` binds.
pub unsafe fn check_file_access(
    info: ffi::duckdb_bind_info,
    get_context: unsafe fn(ffi::duckdb_bind_info, *mut ffi::duckdb_client_context),
) -> Result<()> {
    // SAFETY: by the contract, and the context is ours.
    let context = unsafe {
        let mut context = Owned::new(null_mut(), ffi::duckdb_destroy_client_context);
        get_context(info, &mut context.raw);
        context
    };
    if !has_external_access(&context) {
        Err(invalid("it uses files, and enable_external_access is off"))
    } else if !has_local_files(&context) {
        Err(invalid("it uses files, and disabled_filesystems names LocalFileSystem"))
    } else {
        Ok(())
    }
}

fn has_external_access(context: &Context) -> bool {
    let name = c"enable_external_access".as_ptr();
    // SAFETY: the context is live, the value is ours, and the setting is a boolean.
    unsafe {
        let value = ffi::duckdb_client_context_get_config_option(context.raw, name, null_mut());
        let value = Owned::new(value, ffi::duckdb_destroy_value);
        !value.raw.is_null() && ffi::duckdb_get_bool(value.raw)
    }
}

/// `disabled_filesystems` always reads as empty, so DuckDB is asked to open a local path.
fn has_local_files(context: &Context) -> bool {
    // SAFETY: the context is live, and each handle is ours and is dropped before what it came from.
    unsafe {
        let system = ffi::duckdb_client_context_get_file_system(context.raw);
        let system = Owned::new(system, ffi::duckdb_destroy_file_system);
        let options = ffi::duckdb_create_file_open_options();
        let options = Owned::new(options, ffi::duckdb_destroy_file_open_options);
        let read = ffi::duckdb_file_flag_DUCKDB_FILE_FLAG_READ;
        ffi::duckdb_file_open_options_set_flag(options.raw, read, true);
        let mut file = Owned::new(null_mut(), ffi::duckdb_destroy_file_handle);
        let state =
            ffi::duckdb_file_system_open(system.raw, c".".as_ptr(), options.raw, &mut file.raw);
        let error = ffi::duckdb_file_system_error_data(system.raw);
        let error = Owned::new(error, ffi::duckdb_destroy_error_data);
        state == ffi::DuckDBSuccess
            || ffi::duckdb_error_data_error_type(error.raw)
                != ffi::duckdb_error_type_DUCKDB_ERROR_PERMISSION
    }
}
