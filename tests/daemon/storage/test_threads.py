"""What changes while the store or the spool is at work in a thread."""

import asyncio
import os
import threading
from dataclasses import replace

import pytest

from satd.daemon.jobs.record import Record
from satd.daemon.storage.durable import NOTHING
from satd.daemon.storage.spool import Spool
from satd.daemon.storage.store import Store
from satd.protocol.messages.jobs import Submit


async def test_a_read_has_what_was_saved_while_it_waited(tmp_path):
    store = Store(str(tmp_path / "store"))
    record = Record(store.new_id(), Submit("formula"), 0, None, NOTHING)
    await store.save(record)
    changed = replace(record, state="paused")
    found, _ = await asyncio.gather(store.get(record.id, whole=True), store.save(changed))
    assert found == changed
    await store.close()


async def test_a_folder_that_is_discarded_while_it_is_measured_counts_no_more(
    tmp_path, monkeypatch
):
    spool = Spool(tmp_path, quota=1000)
    folder = spool.name_new_folder()
    spool.append_input(folder, NOTHING, b"p cnf 0 0", synced=False)
    has_sum, is_discarded = threading.Event(), threading.Event()

    def slow_sum(sizes):
        total = sum(sizes)
        if threading.current_thread() is not threading.main_thread():
            has_sum.set()
            is_discarded.wait(60)
        return total

    monkeypatch.setattr("satd.daemon.storage.spool.sum", slow_sum, raising=False)
    measuring = asyncio.create_task(asyncio.to_thread(spool.measure, folder))
    assert await asyncio.to_thread(has_sum.wait, 60)
    await spool.discard(folder)
    is_discarded.set()
    await measuring
    assert (spool.used, os.listdir(tmp_path)) == (0, [])


def test_an_input_that_is_deleted_during_its_upload_is_not_begun_again(tmp_path):
    spool = Spool(tmp_path, quota=1000)
    folder = spool.name_new_folder()
    written = spool.append_input(folder, NOTHING, b"1 0\n", synced=False)
    (tmp_path / folder / "input").unlink()
    with pytest.raises(OSError, match="cannot use the spool"):
        spool.append_input(folder, written, b"-1 0\n", synced=False)
