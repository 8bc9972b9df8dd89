//! Error-rate simulation, plots and file coding for staircase codes, and the staircase command
