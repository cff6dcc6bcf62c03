package editor

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/phrase"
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
func (v *view) forecast(ctx context.Context, effect adapter.Entry, after *index.Index) (f forecast, err error) {
	if v.ordinary() {
		if f.preview, f.notes, err = v.preview(ctx, effect, after); err != nil {
			return forecast{}, err
		}
	}
	keys := func(rows []adapter.StoredRow) []string {
		return slices.Sorted(slices.Values(mapped(rowsOf(rows), keyOf)))
	}
	told := struct {
		Added, Removed []string
		Reordered      bool
		Preview        *Preview
		Revision       int64
	}{keys(effect.Added), keys(effect.Removed), effect.Reordered, f.preview, 0}
	if f.preview != nil && f.preview.sampled() {
		told.Preview, told.Revision = nil, v.revision // the next sample may differ by chance
	}
	sum := sha256.New()
	err = json.NewEncoder(sum).Encode(told)
	f.key = base64.RawURLEncoding.EncodeToString(sum.Sum(nil)[:18])
	return f, err
}

// keepToPreview runs under the revision's lock, so nothing can come between it and the change.
func (v *view) keepToPreview(ctx context.Context, p *proposal, effect adapter.Entry, after *index.Index) error {
	if p.ExpectedPreview == "" {
		return nil
	}
	f, err := v.forecast(ctx, effect, after)
	if err == nil && f.key != p.ExpectedPreview {
		return ErrPreviewChanged
	}
	return err
}
