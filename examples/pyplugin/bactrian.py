#!/usr/bin/python3
"""A Wishbone plugin with one move, "bactrian", written from plugin.proto alone.

It is Metropolis on one element at a time. The proposal has two humps, one on each
side of the current value, so that few steps are wasted on tiny changes.
"""

import json
import math
import os
import random
import signal
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor

import grpc
import plugin_pb2 as pb

# The humps are normal, at ±HUMP steps, with the width that makes the variance step².
HUMP = 0.95
WIDTH = math.sqrt(1 - HUMP**2)
# Every open session holds a thread. The pool starts them only as they are needed.
MAX_SESSIONS = 100_000


class Refusal(Exception):
    """A request that cannot be met."""

    def __init__(self, failure: pb.Failure) -> None:
        super().__init__(failure.message)
        self.failure = failure


def read_step(text: str) -> float:
    keys = json.loads(text or "{}")
    step = keys.pop("step", 2.0)
    for key in keys:
        raise Refusal(pb.Failure(key=key, message='unknown key; the only one is "step"'))
    if type(step) not in (int, float) or not 0 < step < math.inf:
        raise Refusal(pb.Failure(key="step", message=f"must be a number above 0, not {step!r}"))
    return step


class Session:
    """One move in one chain. Its generators yield each message to the host."""

    def __init__(self, incoming: Iterator[pb.HostMessage]) -> None:
        self.incoming = incoming
        self.values: list[float] = []
        self.changes: list[pb.Change] = []
        self.step_size = 0.0
        self.lower, self.upper = -math.inf, math.inf
        self.counts = {"proposed": 0, "accepted": 0}

    def run(self) -> Iterator[pb.PluginMessage]:
        while (request := self.receive()) is not None:
            try:
                reply = yield from self.handle(request)
            except Refusal as refusal:
                reply = pb.Reply(failure=refusal.failure)
            yield pb.PluginMessage(changes=self.take_changes(), reply=reply)

    def receive(self) -> pb.HostMessage | None:
        message = next(self.incoming, None)
        if message is not None:
            for value in message.values:  # only the target is watched
                self.values = list(value.numbers)
        return message

    def handle(self, request: pb.HostMessage) -> Generator[pb.PluginMessage, None, pb.Reply]:
        match request.WhichOneof("body"):
            case "new_move":
                yield from self.build(request.new_move)
                return pb.Reply(move=pb.Move(method="two-humped random walk", stateful=True, counts=True))
            case "step":
                yield from self.step(random.Random(request.step.high << 64 | request.step.low))
                return pb.Reply()
            case "counts":
                return pb.Reply(counts=self.counts)
            case "save":
                return pb.Reply(state=json.dumps(self.counts).encode())
            case "load":
                self.counts = json.loads(request.load.bytes)
                return pb.Reply()
            case other:
                raise Refusal(pb.Failure(kind=pb.Failure.UNSUPPORTED, message=f"unknown request {other}"))

    def build(self, request: pb.NewMove) -> Iterator[pb.PluginMessage]:
        self.step_size = read_step(request.keys)
        info = request.target.node.info
        if info.kind != pb.NodeInfo.CONTINUOUS or info.observed:
            message = f"this move needs unknown real numbers, and {request.target.name} holds something else"
            raise Refusal(pb.Failure(key="target", message=message))
        if info.lower or info.upper:
            self.lower, self.upper = info.lower, info.upper
        yield from self.ask(pb.DensityQuery(index=-1))  # fails if the target has no density

    def step(self, rng: random.Random) -> Iterator[pb.PluginMessage]:
        for index, old in enumerate(self.values):
            self.counts["proposed"] += 1
            new = old + self.step_size * rng.gauss(rng.choice((-HUMP, HUMP)), WIDTH)
            if not self.lower < new < self.upper:
                continue
            query = pb.DensityQuery(index=index, prior=True, likelihood=True)
            before = yield from self.ask(query)
            self.set(index, new)
            after = yield from self.ask(query)
            if -rng.expovariate(1) < after - before:
                self.counts["accepted"] += 1
            else:
                self.set(index, old)

    def ask(self, query: pb.DensityQuery) -> Generator[pb.PluginMessage, None, float]:
        yield pb.PluginMessage(changes=self.take_changes(), density=query)
        message = self.receive()
        if message is None:
            raise Refusal(pb.Failure(kind=pb.Failure.BROKEN, message="the host left a query unanswered"))
        if message.answer.HasField("failure"):
            raise Refusal(message.answer.failure)
        return message.answer.log_prior + message.answer.log_likelihood

    def set(self, index: int, number: float) -> None:
        self.values[index] = number
        self.changes.append(pb.Change(set=pb.Element(index=index, number=number)))

    def take_changes(self) -> list[pb.Change]:
        changes, self.changes = self.changes, []
        return changes


def describe(_request: pb.DescribeRequest, _context: grpc.ServicerContext) -> pb.Description:
    return pb.Description(moves=[pb.Type(name="bactrian")])


def session(incoming: Iterator[pb.HostMessage], _context: grpc.ServicerContext) -> Iterator[pb.PluginMessage]:
    return Session(incoming).run()


def main() -> None:
    env = os.environ
    if env.get("WISHBONE_PLUGIN") != "wishbone-mcmc":
        sys.exit("This is a Wishbone plugin. Name it in a spec, or give it to `engine plugin check`.")
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # the host still has to save our state
    methods = {
        "Describe": grpc.unary_unary_rpc_method_handler(
            describe, pb.DescribeRequest.FromString, pb.Description.SerializeToString
        ),
        "Session": grpc.stream_stream_rpc_method_handler(
            session, pb.HostMessage.FromString, pb.PluginMessage.SerializeToString
        ),
    }
    server = grpc.server(
        ThreadPoolExecutor(MAX_SESSIONS),
        handlers=[grpc.method_handlers_generic_handler("wishbone.plugin.v1.Plugin", methods)],
        options=[("grpc.max_receive_message_length", -1), ("grpc.max_send_message_length", -1)],
    )
    credentials = grpc.ssl_server_credentials(
        [(env["WISHBONE_PLUGIN_KEY"].encode(), env["WISHBONE_PLUGIN_CERT"].encode())],
        env["PLUGIN_CLIENT_CERT"].encode(),
        require_client_auth=True,
    )
    socket = os.path.join(env["PLUGIN_UNIX_SOCKET_DIR"], "bactrian")
    server.add_secure_port("unix:" + socket, credentials)
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdin.buffer.read()  # ends when the host is done, or dead
    os._exit(0)  # without waiting for the threads of open sessions


if __name__ == "__main__":
    main()
