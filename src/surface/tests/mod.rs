mod creases;
mod repairs;
mod winding;
