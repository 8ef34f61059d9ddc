//! How files reach this crate.

/// A file as a [`Loader`] found it.
pub struct File {
    /// What messages call it, and what its own imports are relative to.
    pub name: String,
    /// Equal for two paths to one file.
    pub identity: String,
    pub text: String,
}

/// Finds the file that an `import` names.
pub trait Loader {
    /// `importer` is the [`File::name`] of the importing file. The error says why there is no such file.
    fn load(&self, importer: &str, path: &str) -> Result<File, String>;

    /// The same for a table, which may be larger. With an empty `importer`, the path is the caller's own.
    /// One past the limit is `FileTooLarge`.
    fn load_table(&self, importer: &str, path: &str) -> std::io::Result<File> {
        self.load(importer, path).map_err(std::io::Error::other)
    }
}
