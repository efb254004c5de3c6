"""Each patch is still needed, does its job, and steps aside where a library's internals differ."""

import math
from pathlib import Path
from types import SimpleNamespace

import bokeh
import panel as pn
import pytest
from bokeh import models
from bokeh.core.serialization import UnknownReferenceError
from bokeh.document import Document
from panel.io import resources

from hoswidgets.plots import offline, patches


def test_panel_still_echoes_changes_that_are_not_to_be_synced():
    source = (Path(pn.__file__).parent / "models/comm_manager.ts").read_text()
    assert "protected _document_changed(" in source and "event.sync" not in source


def test_late_stylesheets_would_come_from_the_internet():
    offline.prepare_display()
    plain, ours = (models.ImportedStyleSheet(url=f"{resources.CDN_DIST}css/button.css") for _ in range(2))
    resources.patch_stylesheet.__wrapped__(plain, resources.CDN_DIST)
    resources.patch_stylesheet(ours, resources.CDN_DIST)
    assert plain.url.startswith("https://") and ours.url.startswith("data:text/css")


@pytest.mark.parametrize("patched", [False, True])
def test_bokeh_would_walk_every_model_when_none_has_changed(patched, monkeypatch):
    document, walks, references = Document(), [], models.Div.references
    if patched:
        patches.index_only_on_change(document)
    document.add_root(models.Div())
    monkeypatch.setattr(models.Div, "references", lambda self: walks.append(self) or references(self))
    with patches.index_frozen(document):
        pass
    assert bool(walks) != patched
    document.add_root(column := models.Column())
    column.children = [added := models.Div()]
    assert document.get_model_by_id(added.id) is added


@pytest.mark.parametrize("patched", [False, True])
def test_an_error_would_leave_the_index_frozen(patched):
    document = Document()
    with pytest.raises(KeyError), patches.index_frozen(document) if patched else document.models.freeze():
        raise KeyError
    document.add_root(added := models.Div())
    assert (document.get_model_by_id(added.id) is added) == patched


def test_one_stale_event_would_drop_its_whole_batch():
    (document := Document()).add_root(text := models.Div())
    events = [{"kind": "ModelChanged", "model": {"id": each}, "attr": "text", "new": "a"} for each in ("gone", text.id)]
    with pytest.raises(UnknownReferenceError):
        document.apply_json_patch({"events": events})
    assert text.text == ""
    patches.apply_events_singly(document)
    document.apply_json_patch({"events": events})
    assert text.text == "a"


def test_bokeh_would_lay_out_hidden_tabs_with_the_one_on_show():
    script = (Path(bokeh.__file__).parent / "server/static/js/bokeh.min.js").read_text()
    tabs = next(line for line in script.splitlines() if '__name__="TabsView"' in line)
    assert "get child_models(){return this.model.tabs.map(" in tabs
    island = patches.Island("inside").get_root()
    assert not island.children and island.elements[0].elements[0].children


def test_an_emptied_box_would_show_nan():
    boxes = pn.widgets.FloatInput(value=1), patches.NumberBox(value=1)
    plain, ours = (each.get_root() for each in boxes)
    for each in boxes:
        each.value = None
    assert math.isnan(plain.value) and ours.value is None


def test_patches_step_aside_where_internals_differ(monkeypatch):
    patches.index_only_on_change(other := SimpleNamespace(models=SimpleNamespace()))
    assert type(other.models) is SimpleNamespace
    monkeypatch.delattr(resources, "patch_stylesheet")
    patches.embed_late_stylesheets()
    assert not hasattr(resources, "patch_stylesheet")
    patches.apply_events_singly(other := SimpleNamespace(apply_json_patch=(applied := []).append))
    other.apply_json_patch({"changes": []})
    assert applied == [{"changes": []}]
    monkeypatch.delattr(models, "Pane")
    assert patches.Island("inside").get_root().children
