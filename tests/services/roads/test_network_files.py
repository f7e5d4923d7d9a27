from datetime import timedelta

import pytest
from django.core.files.storage import InMemoryStorage, default_storage

from dispatch.services.upkeep.sweeping import prune
from routing import array_files, network_files
from routing.errors import InputError
from routing.models import Network
from tests.support.city import city_xml


class RemoteStorage(InMemoryStorage):
    """Like an object store, it has no local paths."""

    def path(self, name):
        raise NotImplementedError

    def _relative_path(self, name):
        return name


def end_to_end(row):
    network = network_files.load(row)
    ids = network.roads.nodes.id.tolist()
    return network.time_and_metres(ids.index(1), ids.index(8))


def test_a_network_in_remote_storage_is_read_through_a_local_copy(city, monkeypatch):
    network_files.network_of(city.area)
    monkeypatch.setattr(array_files, "default_storage", RemoteStorage())
    assert end_to_end(city.import_map(city_xml(main_kmh="72"), "Cloud")) == (2100, 4200)


def test_files_of_old_networks_are_deleted_after_a_while(city):
    def stored():
        return set(default_storage.listdir(f"networks/{city.area.pk}")[1])

    first = stored()
    new = city.import_map(city_xml(main_kmh="72"))
    prune()
    assert first < stored()
    city.now += timedelta(minutes=11)
    prune()
    assert list(Network.objects.all()) == [new]
    assert len(stored()) == len(set(new.files.values())) + 1  # With its source.
    assert end_to_end(new) == (2100, 4200)


def test_a_network_of_a_later_format_is_refused(city):
    row = city.area.network
    row.format_version += 1
    with pytest.raises(InputError, match="newer version"):
        network_files.load(row)
