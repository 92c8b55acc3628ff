//! A hit as commands report it, with what is owed and paid on it.

use pitlink_ledger::{
    Controls, Handover, Hit, HitAnnex, HitId, PaymentStatus, Position, UserName, Withholding,
};
use pitlink_rules::Money;
use serde::Serialize;

use crate::client::Client;
use crate::columns;
use crate::hit_record::{HEADINGS, HitRecord, utc};

#[derive(Serialize)]
pub struct HitWithDues {
    #[serde(flatten)]
    pub hit: HitRecord,
    pub payment_status: Option<PaymentStatus>,
    /// The latest.
    pub payment: Option<PaymentRecord>,
    pub owed: Option<Money>,
    /// How much of that is to be kept back as tax.
    pub withholding: Option<Money>,
    pub owed_back: Option<Money>,
    /// The books may have lost its payment.
    pub payment_in_doubt: bool,
    pub amended_from: Option<HitId>,
    pub stray: bool,
}

#[derive(Serialize)]
pub struct PaymentRecord {
    pub amount: Money,
    pub by: UserName,
    pub at: String,
    #[serde(flatten)]
    pub handover: Handover,
    pub recalled: bool,
}

/// What the floor in force says of a win.
#[derive(Clone, Default)]
pub(crate) struct WinRules {
    pub controls: Controls,
    pub withholding: Option<Withholding>,
}

impl WinRules {
    pub async fn of(client: &Client) -> anyhow::Result<WinRules> {
        let (_, (floor, annex), _) = client.annexed_floor(None).await?;
        Ok(WinRules { controls: floor.controls, withholding: annex.withholding })
    }
}

impl HitWithDues {
    pub(crate) fn new(
        hit: &Hit,
        annex: Option<HitAnnex>,
        WinRules { controls, withholding }: &WinRules,
        reopened: Position,
    ) -> HitWithDues {
        let (record, mut annex) = (HitRecord::flagged(hit, controls), annex.unwrap_or_default());
        let dues = Some(annex.dues).filter(|_| annex.to_record > Money::ZERO);
        let some = |amount: Money| Some(amount).filter(|amount| *amount > Money::ZERO);
        HitWithDues {
            withholding: withholding.and_then(|tax| tax.of_owed(hit, &annex)),
            payment_status: PaymentStatus::of(hit, record.flags.unwrap_or_default(), dues),
            payment: annex.payments.pop().map(|it| PaymentRecord {
                amount: it.amount,
                by: it.by,
                at: utc(it.at),
                handover: it.handover,
                recalled: it.recalled,
            }),
            owed: some(annex.dues.owed),
            owed_back: some(annex.dues.owed_back),
            payment_in_doubt: annex.dues.owed > Money::ZERO && hit.may_have_been_paid(reopened),
            amended_from: annex.amended_from,
            stray: annex.stray,
            hit: record,
        }
    }

    pub fn table(records: &[HitWithDues]) -> String {
        columns(HEADINGS, records.iter().map(|record| record.hit.row(record.notes())))
    }

    fn notes(&self) -> Vec<String> {
        let owed = self.owed.map(|owed| match self.payment_in_doubt {
            true => format!("{} OWED, unless the cage's records say otherwise", owed.dollars()),
            false if Some(owed) == self.hit.amount => "OWED".to_owned(),
            false => format!("{} OWED", owed.dollars()),
        });
        let notes = [
            owed,
            self.withholding.map(|tax| format!("withhold {}", tax.dollars())),
            self.owed_back.map(|amount| format!("{} OWED BACK", amount.dollars())),
            (self.payment.as_ref().map(|it| it.handover.withheld))
                .filter(|tax| *tax > Money::ZERO)
                .map(|tax| format!("{} was withheld", tax.dollars())),
            self.payment.as_ref().map(|it| format!("paid at {} by {}", it.handover.counter, it.by)),
            self.amended_from.map(|hit| format!("amended from hit {hit}")),
            self.stray.then(|| "stray".to_owned()),
        ];
        notes.into_iter().flatten().collect()
    }
}
