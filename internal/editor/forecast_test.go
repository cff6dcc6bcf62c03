package editor

import (
	"context"
	"testing"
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
