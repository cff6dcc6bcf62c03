package editor

import (
	"context"
	"slices"
	"testing"
	"time"
)

func TestAPreviewIsWorkedOutUnderTheLockOnlyIfThePolicyHasMoved(t *testing.T) {
	const policy = rootRow + "\np, editor, *, comic, Edit"
	w := newWorld(t)
	w.reset(parse(policy))
	change := Change{Options: Options{DryRun: true}, Add: parse("g, team, editor, comic:1")}
	dry, err := w.Change(t.Context(), root, change)
	must(t, err)
	v, err := w.open(t.Context(), root)
	must(t, err)
	p := &proposal{Options: Options{ExpectedPreview: dry.PreviewKey}, add: w.rows(change.Add)}
	rehearsed, err := v.rehearse(t.Context(), p)
	must(t, err)
	underLock := func() (workedOut bool, err error) {
		_, err = v.apply(t.Context(), p, true, func(ctx context.Context, a applied) error {
			defer func() { workedOut = len(a.pending.subjects) > 0 }()
			return a.keepToPreview(ctx, p, rehearsed)
		})
		return workedOut, err
	}

	for _, c := range []struct {
		meanwhile string
		want      error
	}{{"", nil}, {"\ng, user:1, editor, comic:3", nil}, {"\ng, user:1, team, *", ErrPreviewChanged}} {
		w.reset(parse(policy + c.meanwhile))
		workedOut, err := underLock()
		wantError(t, "after"+c.meanwhile, err, c.want)
		if workedOut != (c.meanwhile != "") {
			t.Errorf("after %q, worked out under the lock: %v", c.meanwhile, workedOut)
		}
	}
}

func TestAPreviewsKeyNeverDiffersByChance(t *testing.T) {
	underEachModel(t, ordinary.hasDomains, func(t *testing.T, m ordinary) {
		w, held := m.world(t), 0
		for seed := range uint64(4) {
			d := m.dice(seed)
			d.ends = []time.Time{day(1), day(2), day(3), day(4), day(5), day(6), day(7)}
			w.reset(slices.Concat(m.parse(rootRow), d.rows(60)))
			change := d.change(w.stored())
			change.DryRun = true
			dry, err := w.Change(t.Context(), root, change)
			if err != nil { // the dice have denied root, or drawn two ends for one grant
				continue
			}
			change.DryRun, change.ExpectedPreview = false, dry.PreviewKey
			must(t, failure(w.Change(t.Context(), root, change)))
			held++
		}
		if held == 0 {
			t.Error("no change was held to its preview")
		}
	})
}
