//! Soil columns.

#[derive(Debug, Clone, Default)]
pub struct Soils {
    pub columns: Vec<Soil>,
}

#[derive(Debug, Clone)]
pub struct Soil {
    pub name: String,
    /// m, from the surface down.
    pub thickness: Vec<f64>,
}
