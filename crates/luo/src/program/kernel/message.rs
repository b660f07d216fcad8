//! Jupyter's messages, and their signed frames.

use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use std::collections::HashSet;
use uuid::Uuid;
use zeromq::ZmqMessage;

const DELIMITER: &[u8] = b"<IDS|MSG>";

#[derive(Clone, Default)]
pub(super) struct Incoming {
    /// The frames that route a reply back to the client.
    route: Vec<Vec<u8>>,
    header: Value,
    pub(super) content: Value,
}

#[derive(Clone, Copy)]
pub(super) enum Channel {
    Shell,
    Control,
    Broadcast,
}

pub(super) struct Outgoing {
    pub(super) channel: Channel,
    route: Vec<Vec<u8>>,
    kind: String,
    parent: Value,
    content: Value,
}

impl Incoming {
    pub(super) fn kind(&self) -> &str {
        self.header["msg_type"].as_str().unwrap_or_default()
    }

    pub(super) fn reply(&self, channel: Channel, content: Value) -> Outgoing {
        let kind = self.kind().replace("_request", "_reply");
        Outgoing { channel, route: self.route.clone(), kind, parent: self.header.clone(), content }
    }

    /// A message for every client, about this request.
    pub(super) fn broadcast(&self, kind: &str, content: Value) -> Outgoing {
        Outgoing {
            channel: Channel::Broadcast,
            route: vec![kind.into()],
            kind: kind.into(),
            parent: self.header.clone(),
            content,
        }
    }

    pub(super) fn is_silent(&self) -> bool {
        self.content["silent"] == true
    }

    pub(super) fn status(&self, state: &str) -> Outgoing {
        self.broadcast("status", json!({ "execution_state": state }))
    }
}

pub(super) struct Codec {
    /// The protocol turns signatures off with an empty key.
    key: Option<Hmac<Sha256>>,
    /// The signatures already accepted, so that a copy of a message is not obeyed again.
    seen: HashSet<Vec<u8>>,
    session: String,
}

impl Codec {
    pub(super) fn new(key: &str) -> Self {
        let key = Hmac::new_from_slice(key.as_bytes()).ok().filter(|_| !key.is_empty());
        Self { key, seen: HashSet::new(), session: Uuid::new_v4().to_string() }
    }

    fn digest(&self, parts: &[Vec<u8>]) -> Option<Hmac<Sha256>> {
        self.key.clone().map(|key| parts.iter().fold(key, |digest, part| digest.chain_update(part)))
    }

    /// `None` for frames that are malformed, wrongly signed or seen before.
    pub(super) fn read(&mut self, message: &ZmqMessage) -> Option<Incoming> {
        let frames: Vec<Vec<u8>> = message.iter().map(|frame| frame.to_vec()).collect();
        let (route, rest) = frames.split_at(frames.iter().position(|frame| frame == DELIMITER)?);
        let (signature, parts) = (rest.get(1)?, rest.get(2..6)?);
        if let Some(digest) = self.digest(parts) {
            let signature = hex::decode(signature).ok()?;
            digest.verify_slice(&signature).ok()?;
            self.seen.insert(signature).then_some(())?;
        }
        let object = |part: &[u8]| serde_json::from_slice(part).ok().filter(Value::is_object);
        Some(Incoming { route: route.into(), header: object(&parts[0])?, content: object(&parts[3])? })
    }

    pub(super) fn write(&self, message: Outgoing) -> ZmqMessage {
        let header = json!({ "msg_id": Uuid::new_v4().to_string(), "session": self.session, "username": "luo",
            "date": format!("{:.6}", jiff::Timestamp::now()), "msg_type": message.kind, "version": super::PROTOCOL });
        let parts = [header, message.parent, json!({}), message.content].map(|part| part.to_string().into_bytes());
        let signature = self.digest(&parts).map_or(String::new(), |digest| hex::encode(digest.finalize().into_bytes()));
        let mut frames = ZmqMessage::from(DELIMITER.to_vec());
        message.route.into_iter().rev().for_each(|frame| frames.push_front(frame.into()));
        [signature.into_bytes()].into_iter().chain(parts).for_each(|frame| frames.push_back(frame.into()));
        frames
    }
}
