//! The operator's verbs. Each calls the API of a running node.

mod aliases;
mod connection;
mod errands;
mod files;
mod history;
mod lists;
mod messages;
mod numbers;
mod output;
mod places;
mod profiles;
mod route;
mod status;
mod subscribers;
mod time;
mod timetable;
mod trace;

use clap::{Args, Subcommand};

use connection::{Connection, Target};

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// Show the state of the node, its links and its store
    Status(Target),
    /// Show who is on a train, and what last happened to its numbers
    Train(Aimed<numbers::Train>),
    /// Show, set and remove functional numbers
    Number(Group<numbers::Verb>),
    /// Show, set and withdraw subscribers
    Subscriber(Group<subscribers::Verb>),
    /// Show, set and remove subscriber profiles
    Profile(Group<profiles::Verb>),
    /// Explain where a call or a short message would go from a cell, and why
    Route(Aimed<places::Explain>),
    /// List and remove rows of the cells table
    Cell(Group<places::Cells>),
    /// Show or report the area that a train is in
    Position(Aimed<places::Locate>),
    /// List and remove the runs of the timetable
    Timetable(Group<timetable::Verb>),
    /// Create, activate, take over and show FRMCS functional aliases
    Alias(Group<aliases::Verb>),
    /// Set FRMCS users' profiles, and show their aliases
    AliasUser(Group<aliases::UserVerb>),
    /// List and delete waiting short messages, and list SMPP sessions
    Sms(Group<messages::Verb>),
    /// Search the changes and refusals, or follow them live
    History(Aimed<history::Search>),
    /// Follow the signalling of one functional number, MSISDN or IMSI
    Trace(Aimed<trace::Trace>),
    /// List the notifications that mobiles have not acknowledged yet
    Notifications(Aimed<output::Limit>),
    /// List what the HLR still has to tell VLRs and SMS centres
    Errands(Aimed<output::Limit>),
    /// Have the VLRs report their mobiles again, after locations have been lost
    Reset(Aimed<errands::Reset>),
    /// Bar ranges of functional numbers
    Barred(Group<lists::Barred>),
    /// Set the functions that a bulk registration gives a train
    FunctionList(Group<lists::FunctionLists>),
    /// Import a CSV or xlsx table into the running node, all or nothing
    Import(Aimed<files::Import>),
    /// Export a table or the history as CSV or xlsx
    Export(Aimed<files::Export>),
    /// Copy the store of the running node into a file
    Backup(Aimed<files::Backup>),
}

#[derive(Args)]
pub(crate) struct Aimed<T: Args> {
    #[command(flatten)]
    arguments: T,
    #[command(flatten)]
    target: Target,
}

#[derive(Args)]
pub(crate) struct Group<T: Subcommand> {
    #[command(subcommand)]
    verb: T,
    #[command(flatten)]
    target: Target,
}

impl Verb {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Status(target) => status::show(&target.connect()?),
            Self::Train(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Number(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Subscriber(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Route(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Cell(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Position(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Timetable(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Alias(Group { verb, target }) => verb.run(&target.connect()?),
            Self::AliasUser(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Sms(Group { verb, target }) => verb.run(&target.connect()?),
            Self::History(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Trace(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Notifications(Aimed { arguments, target }) => lists::notifications(&target.connect()?, arguments),
            Self::Profile(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Errands(Aimed { arguments, target }) => errands::list(&target.connect()?, arguments),
            Self::Reset(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Barred(Group { verb, target }) => verb.run(&target.connect()?),
            Self::FunctionList(Group { verb, target }) => verb.run(&target.connect()?),
            Self::Import(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Export(Aimed { arguments, target }) => arguments.run(&target.connect()?),
            Self::Backup(Aimed { arguments, target }) => arguments.run(&target.connect()?),
        }
    }
}
