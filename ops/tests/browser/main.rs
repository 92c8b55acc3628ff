//! The pages in headless Chromium, against real nodes and agents.
#![allow(clippy::unwrap_used)]

mod access;
mod browser;
mod console;
mod display;
mod driver;
mod keeping_up;
mod office;
mod outages;
mod overview;
mod payments;
mod sign;
mod slips;
mod tutorial;
mod venue;
