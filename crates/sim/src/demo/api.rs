//! A node's HTTP API, as a dispatcher system or an FRMCS server uses it.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, Take};
use tokio::net::TcpStream;

use crate::Error;

const DOING: &str = "ask the node's API";
const ANSWER_LIMIT: Duration = Duration::from_secs(15);
const MAX_ANSWER_BYTES: u64 = 64 * 1024;

pub(super) struct Api {
    pub(super) address: SocketAddr,
    pub(super) token: String,
}

#[derive(Deserialize)]
pub(super) struct Page<T> {
    pub(super) items: Vec<T>,
}

/// The body of a successful answer. In HTTP/1.0 it has no chunks, and ends with the connection.
pub(super) struct Answer(BufReader<Take<TcpStream>>);

impl Api {
    pub(super) async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Error> {
        in_time(DOING, async { self.send("GET", path, "").await?.json().await }).await
    }

    pub(super) async fn put(&self, path: &str, body: Value) -> Result<(), Error> {
        in_time(DOING, self.send("PUT", path, &body.to_string())).await.map(drop)
    }

    /// No event that happens after this returns is missed.
    pub(super) async fn listen(&self, filter: &str) -> Result<Answer, Error> {
        in_time(DOING, self.send("GET", &format!("events?{filter}"), "")).await
    }

    /// Which number a phone presents, and the element that carries it.
    pub(super) async fn presentation(&self, phone: &str) -> Result<(String, Vec<u8>), Error> {
        let body: Value = self.get(&format!("presentation/{phone}")).await?;
        let field = |name| body.get(name)?.as_str();
        let read = || Some((field("functional_number")?.to_owned(), hex::decode(field("user_to_user")?).ok()?));
        read().ok_or_else(|| Error::Failed(format!("{phone} presents no number: {body}")))
    }

    async fn send(&self, method: &str, path: &str, body: &str) -> io::Result<Answer> {
        let (token, length) = (&self.token, body.len());
        let headers =
            format!("Authorization: Bearer {token}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\n");
        request(self.address, &format!("{method} /api/v1/{path}"), &headers, body).await
    }
}

impl Answer {
    pub(super) async fn next_event<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        in_time(DOING, async {
            loop {
                if let Some(data) = self.line().await?.strip_prefix("data:") {
                    return Ok(serde_json::from_str(data)?);
                }
            }
        })
        .await
    }

    async fn line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        match self.0.read_line(&mut line).await? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            _ => Ok(line.trim_end().to_owned()),
        }
    }

    async fn text(mut self) -> io::Result<String> {
        let mut text = String::new();
        self.0.read_to_string(&mut text).await.map(|_| text)
    }

    async fn json<T: DeserializeOwned>(self) -> io::Result<T> {
        Ok(serde_json::from_str(&self.text().await?)?)
    }
}

pub(super) async fn is_ready(address: SocketAddr) -> bool {
    request(address, "GET /readyz", "", "").await.is_ok()
}

async fn request(address: SocketAddr, target: &str, headers: &str, body: &str) -> io::Result<Answer> {
    let mut stream = TcpStream::connect(address).await?;
    stream.write_all(format!("{target} HTTP/1.0\r\nHost: {address}\r\n{headers}\r\n{body}").as_bytes()).await?;
    let mut answer = Answer(BufReader::new(stream.take(MAX_ANSWER_BYTES)));
    let status = answer.line().await?;
    while !answer.line().await?.is_empty() {}
    if status.starts_with("HTTP/1.0 2") {
        return Ok(answer);
    }
    Err(io::Error::other(format!("{target} gave {status}: {}", answer.text().await?)))
}

pub(super) async fn in_time<T>(doing: &'static str, work: impl Future<Output = io::Result<T>>) -> Result<T, Error> {
    let result = tokio::time::timeout(ANSWER_LIMIT, work).await;
    result.unwrap_or_else(|late| Err(late.into())).map_err(Error::io(doing))
}
