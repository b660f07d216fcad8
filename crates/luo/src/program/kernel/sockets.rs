//! The five sockets of a kernel.

use super::message::{Channel, Codec, Incoming, Outgoing};
use luo::Control;
use serde_json::{Value, json};
use std::sync::mpsc::Sender;
use std::time::Duration;
use tokio::sync::mpsc::UnboundedReceiver;
use zeromq::{PubSocket, RouterSocket, Socket, SocketRecv, SocketSend};

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Time for the last reply to leave before the process ends.
const LINGER: Duration = Duration::from_millis(100);

const PARENT_CHECK: Duration = Duration::from_secs(1);

struct Sockets {
    shell: RouterSocket,
    control: RouterSocket,
    broadcast: PubSocket,
    codec: Codec,
}

async fn bound<S: Socket>(connection: &Value, port: &str) -> Result<S, Failure> {
    let number = connection[port].as_u64().ok_or_else(|| format!("it gives no `{port}`"))?;
    let host = connection["ip"].as_str().ok_or("it gives no `ip`")?;
    let mut socket = S::new();
    socket.bind(&format!("tcp://{host}:{number}")).await?;
    Ok(socket)
}

/// The process that started this one, if that is Jupyter and asks to be outlived by no kernel.
fn parent() -> Option<u32> {
    #[cfg(unix)]
    return std::env::var_os("JPY_PARENT_PID").map(|_| std::os::unix::process::parent_id());
    #[cfg(not(unix))]
    None
}

impl Sockets {
    /// A client that has gone is no fault of the kernel's, so a failure is dropped.
    async fn send(&mut self, message: Outgoing) {
        let (channel, frames) = (message.channel, self.codec.write(message));
        let _ = match channel {
            Channel::Shell => self.shell.send(frames).await,
            Channel::Control => self.control.send(frames).await,
            Channel::Broadcast => self.broadcast.send(frames).await,
        };
    }

    /// Answers what must not wait for a computation. Returns whether the kernel goes on.
    async fn answer(&mut self, request: &Incoming, channel: Channel, work: &Control) -> bool {
        let content = match request.kind() {
            "kernel_info_request" => super::kernel_info(),
            "interrupt_request" => {
                work.interrupt();
                json!({ "status": "ok" })
            }
            "shutdown_request" => json!({ "status": "ok", "restart": request.content["restart"] == true }),
            _ => return true,
        };
        for message in [request.status("busy"), request.reply(channel, content), request.status("idle")] {
            self.send(message).await;
        }
        request.kind() != "shutdown_request"
    }
}

/// Passes requests to the worker and its messages back, until the kernel is told to end.
pub(super) fn serve(
    connection: &Value,
    work: &Control,
    worker: Sender<Incoming>,
    mut outbox: UnboundedReceiver<Outgoing>,
) -> Result<(), Failure> {
    for (field, only) in [("transport", "tcp"), ("signature_scheme", "hmac-sha256")] {
        if connection[field].as_str().is_some_and(|asked| asked != only && !asked.is_empty()) {
            return Err(format!("its `{field}` must be `{only}`").into());
        }
    }
    let codec = Codec::new(connection["key"].as_str().ok_or("it gives no `key`")?);
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (shell, control) = (bound(connection, "shell_port").await?, bound(connection, "control_port").await?);
        let mut sockets = Sockets { shell, control, broadcast: bound(connection, "iopub_port").await?, codec };
        // No command asks for input, but clients connect all the same.
        let _input: RouterSocket = bound(connection, "stdin_port").await?;
        let mut heart: RouterSocket = bound(connection, "hb_port").await?;
        let (first_parent, mut clock) = (parent(), tokio::time::interval(PARENT_CHECK));
        let mut goes_on = true;
        while goes_on {
            goes_on = tokio::select! {
                frames = sockets.control.recv() => match sockets.codec.read(&frames?) {
                    Some(request) => sockets.answer(&request, Channel::Control, work).await,
                    None => true,
                },
                frames = sockets.shell.recv() => match sockets.codec.read(&frames?) {
                    Some(request) if request.kind() == "shutdown_request" => sockets.answer(&request, Channel::Shell, work).await,
                    Some(request) => worker.send(request).is_ok(),
                    None => true,
                },
                Some(message) = outbox.recv() => {
                    sockets.send(message).await;
                    true
                },
                beat = heart.recv() => {
                    let _ = heart.send(beat?).await;
                    true
                },
                _ = clock.tick() => parent() == first_parent,
            };
        }
        // The worker sees that its outbox is closed, and starts nothing more.
        outbox.close();
        tokio::time::sleep(LINGER).await;
        work.interrupt();
        Ok(())
    })
}
