package editor

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// ErrPreviewChanged refuses a change that would no longer do what its dry run showed.
var ErrPreviewChanged = errors.New("this change would no longer do what its preview showed; preview it again")

// forecast is what a dry run tells beyond its rows.
type forecast struct {
	preview *Preview // nil if the model allows none
	// notes must be said before any other warning.
	notes []*phrase.Phrase
	// key is the same for two forecasts that tell the same. It rests on nothing that the caller may not see.
	key string
}

// forecast must come before finish, so that a new title or name does not make another key.
func (a applied) forecast(ctx context.Context, p *proposal) (f forecast, err error) {
	if a.ordinary() {
		if f.preview, f.notes, err = a.preview(ctx, a.effect, a.after); err != nil {
			return forecast{}, err
		}
	}
	keys := func(rows []adapter.StoredRow) []string {
		return slices.Sorted(slices.Values(mapped(rowsOf(rows), keyOf)))
	}
	told := struct {
		Added, Removed, LeftOut []string
		Reordered               bool
		Preview                 *Preview
		Revision                int64
	}{Added: keys(a.effect.Added), Removed: keys(a.effect.Removed), Reordered: a.effect.Reordered}
	if p.sampled || f.preview != nil && f.preview.Sampled {
		told.Revision = a.revision // the next sample may differ by chance
	} else {
		told.Preview, told.LeftOut = f.preview, mapped(p.omitted, func(o omission) string { return keyOf(o.row) + o.why.Error() })
	}
	defer a.hideLabels()()
	sum := sha256.New()
	err = json.NewEncoder(sum).Encode(told)
	f.key = base64.RawURLEncoding.EncodeToString(sum.Sum(nil)[:18])
	return f, err
}

// hideLabels takes the words of the caller's language off the roles that have been named, until restore is called.
func (v *view) hideLabels() (restore func()) {
	was := map[*Name]Name{}
	for _, name := range v.pending.subjects {
		if !name.Person {
			was[name] = *name
			name.Label, name.Description = "", ""
		}
	}
	return func() {
		for name, labelled := range was {
			*name = labelled
		}
	}
}

// rehearse holds a change to its preview outside the lock, since a wide one takes seconds. It returns the effect that passed, if any is expected.
func (v *view) rehearse(ctx context.Context, p *proposal) (*adapter.Entry, error) {
	if p.ExpectedPreview == "" {
		return nil, nil
	}
	dry, err := v.apply(ctx, p, true, nil)
	if err != nil {
		return nil, err
	}
	return &dry.effect, dry.keepToPreview(ctx, p, nil)
}

// keepToPreview works the preview out, unless this very effect has passed on this very revision.
func (a applied) keepToPreview(ctx context.Context, p *proposal, passed *adapter.Entry) error {
	if p.ExpectedPreview == "" || passed != nil && sameEffect(*passed, a.effect) {
		return nil
	}
	f, err := a.forecast(ctx, p)
	if err == nil && f.key != p.ExpectedPreview {
		return ErrPreviewChanged
	}
	return err
}

func sameEffect(a, b adapter.Entry) bool {
	return a.Previous == b.Previous && a.Reordered == b.Reordered &&
		slices.Equal(rowsOf(a.Added), rowsOf(b.Added)) && slices.Equal(rowsOf(a.Removed), rowsOf(b.Removed))
}
