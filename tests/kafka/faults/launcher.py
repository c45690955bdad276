"""`python launcher.py FOLDER [--without-transactions] ARGUMENTS`: `twoecb`, with a trap after each named step.

A test arms a trap by writing an action into FOLDER/STEP.armed. The first instance to end that step renames the file
to STEP.PID and suffers the action. The product has no hooks: its functions are wrapped from here.
"""

import os
import signal
import sys
import time
from pathlib import Path

from twoecb_service import cli
from twoecb_service.kafka import repairs, writer
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.prefetcher import Prefetcher
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.runtime import last_commit
from twoecb_service.runtime.changelog_reader import ChangelogReader
from twoecb_service.runtime.commit import Commit
from twoecb_service.runtime.markers import Markers

# All that `Commit` can do, in order, so that a new step gets its tests unasked.
COMMIT_STEPS = [name for name, member in vars(Commit).items() if callable(member) and name[0] != "_" and name != "run"]
SENDING_STEPS = ("send_events", "send_dead_letters", "send_changelog")
SNAPSHOT_STEPS = ("begin_snapshot", "end_snapshot", "trim")


def spring(folder, step, beforehand=lambda: None):
    armed, sprung = folder / f"{step}.armed", folder / f"{step}.{os.getpid()}"
    if not armed.exists():
        return
    beforehand()
    try:
        action = armed.rename(sprung).read_text()
    except FileNotFoundError:  # Another task or instance came first.
        return
    match action:
        case "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        case "freeze":
            os.kill(os.getpid(), signal.SIGSTOP)
        case "fail":
            raise KafkaFailure(f"a test's error after {step}")
        case "hold":
            while sprung.exists():
                time.sleep(0.02)


def after(owner, name, then):
    original = getattr(owner, name)

    def wrapped(self, *arguments):
        result = original(self, *arguments)
        then(self)
        return result

    setattr(owner, name, wrapped)


def set_traps(folder):
    def after_commit_step(commit, step):
        if step == "commit" and commit.checkpoint.snapshot_time is not None:
            spring(folder, "begin_snapshot")
        if step == "commit" and commit.checkpoint.ends_snapshot:
            spring(folder, "end_snapshot")
        if commit.output.events:
            # A send is only queued. The case that matters is the one in which it reaches the broker before the fault.
            spring(folder, step, commit._writer.flush if step in SENDING_STEPS else lambda: None)

    def follow_with_trap(reader, follow=ChangelogReader.follow):
        status = reader._status
        # A short changelog would be replayed before the task is even claimed, so an armed trap holds it back.
        if status.state != "restoring":
            return not (folder / "restore.armed").exists() and follow(reader)
        has_more = follow(reader)
        if reader.processor.restored_edges and reader.position < status.restore_end:
            spring(folder, "restore")
        return has_more

    def fetch_with_trap(prefetcher, fetch=Prefetcher._fetch_once):
        fetch(prefetcher)
        spring(folder, "fetch")

    for step in COMMIT_STEPS:
        after(Commit, step, lambda commit, step=step: after_commit_step(commit, step))
    after(writer.Writer, "fence", lambda _: spring(folder, "fence"))
    after(repairs, "add_to_transaction", lambda _: spring(folder, "begin_markers"))
    after(last_commit, "send_receipt", lambda _: spring(folder, "republish"))
    after(Cluster, "delete_records", lambda _: spring(folder, "trim"))
    Prefetcher._fetch_once = fetch_with_trap
    ChangelogReader.follow = follow_with_trap


def take_transactions_out():
    """Leaves a sound at-least-once service: an idempotent producer, and offsets committed after the records."""
    from kafka import OffsetAndMetadata, TopicPartition
    from kafka.producer.transaction_manager import TransactionManager

    def commit_offsets(commit):
        topic = commit._topics.input.name
        offsets = {TopicPartition(topic, each): OffsetAndMetadata(at, "", -1) for each, at in commit.positions.items()}
        commit._context.membership._consumer.commit(offsets)

    def connect(markers):
        markers._writer.connect()
        for topic in markers._context.topics.max_batch_bytes:
            markers._writer._producer.partitions_for(topic)

    with_transactions = writer.writer_config
    writer.writer_config = lambda *arguments: with_transactions(*arguments) | {"transactional_id": None}
    writer.Writer.begin = writer.Writer.send_offsets = lambda *_: None
    Commit.commit = commit_offsets
    TransactionManager.maybe_add_partition_to_transaction = lambda *_: None
    Markers.fence = connect
    Markers.perhaps_missing = lambda _: []


if __name__ == "__main__":
    folder = Path(sys.argv.pop(1))
    if sys.argv[1] == "--without-transactions":
        del sys.argv[1]
        take_transactions_out()
    set_traps(folder)
    cli.main()
