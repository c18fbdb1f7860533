//! The monitor's server, on a port of its own choice.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::STORED;
use crate::support::CAPSA;

struct Server(Child, String);

impl Server {
    /// It has read all of `trace` when this returns.
    fn new(trace: &[u8]) -> Self {
        let mut command = Command::new(CAPSA);
        command.args(["monitor", "-", "--port", "0"]);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(trace).unwrap();
        let line = |from: &mut dyn Read| BufReader::new(from).lines().next().unwrap().unwrap();
        assert_eq!(line(child.stderr.as_mut().unwrap()), "the trace has ended");
        let port =
            line(child.stdout.as_mut().unwrap()).replace("the monitor is at http://127.0.0.1:", "");
        Self(child, format!("127.0.0.1:{}", port.trim_end_matches('/')))
    }

    /// Gives the status and the body.
    fn ask(&self, request: &str, headers: &str, body: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.1).unwrap(), String::new());
        let request = format!(
            "{request} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str) -> String {
        let (status, body) = self.ask(&format!("GET {path}"), &format!("Host: {}", self.1), "");
        assert_eq!(status, 200, "{path}");
        body
    }

    fn state(&self) -> Value {
        serde_json::from_str(&self.get("/state")).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn only_its_own_page_may_ask() {
    let server = Server::new(STORED);
    let (host, pause) = (format!("Host: {}", server.1), r#"{"action":"pause"}"#);
    let from = |origin: &str| format!("{host}\r\nOrigin: {origin}");
    for headers in
        [host.clone(), from("null"), from("http://127.0.0.1:1"), from("http://other.invalid")]
    {
        assert_eq!(server.ask("POST /command", &headers, pause).0, 403, "{headers}");
    }
    assert_eq!(server.ask("GET /state", &host.replace("127.0.0.1", "other.invalid"), "").0, 403);
    let own = from(&format!("http://{}", server.1));
    assert_eq!(
        server.ask("POST /command", &own, pause),
        (400, "the target takes no commands".into())
    );
}

#[test]
fn a_stored_trace_shows_how_it_has_ended() {
    let server = Server::new(STORED);
    let (state, page) = (server.state(), server.get("/"));
    let pump = &state["objects"][0];
    assert_eq!((&pump["label"], &pump["state"]), (&"pump".into(), &"Off".into()));
    assert!(server.get(&format!("/chart/{}", pump["chart"])).contains("if level &#62; self.limit"));
    assert!(!page.contains("//"), "the page needs no network");
}

#[test]
fn whatever_a_trace_holds_its_charts_are_drawn_and_its_state_stays_small() {
    let mut drawn = 0;
    for seed in 0..60 {
        let server = Server::new(&crate::damage::fuzzed(seed, 20));
        let state = server.state();
        assert!(state["rows"].as_array().unwrap().len() <= 60);
        for chart in
            state["objects"].as_array().unwrap().iter().filter_map(|it| it["chart"].as_u64())
        {
            assert!(server.get(&format!("/chart/{chart}")).ends_with("</svg>"));
            drawn += 1;
        }
    }
    assert!(drawn > 20, "{drawn}");
}
