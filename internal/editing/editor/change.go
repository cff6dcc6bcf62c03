package editor

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Limits, in characters.
const (
	maxReason = 1000
	maxField  = 100
)

// timePerRow extends patience for a change, whose work grows with its rows.
const timePerRow = time.Millisecond

// Options are common to every way of changing rows.
type Options struct {
	Reason           string
	DryRun           bool
	ExpectedRevision *int64
	// ExpectedPreview is a dry run's PreviewKey. The change then fails unless it does what that showed.
	ExpectedPreview string
}

func (o Options) validate() error {
	if n := utf8.RuneCountInString(o.Reason); n > maxReason {
		return fault.Invalid("the reason has %d characters, and the limit is %d", n, maxReason)
	}
	if !utf8.ValidString(o.Reason) || strings.ContainsRune(o.Reason, 0) {
		return fault.Invalid("the reason must be UTF-8 text")
	}
	if o.ExpectedRevision != nil && *o.ExpectedRevision < 0 {
		return fault.Invalid("expected_revision must not be negative")
	}
	return nil
}

// Change is rows to add and to remove, each as its fields with the type first.
type Change struct {
	Options
	Add, Remove [][]string
	// AcceptNewNames turns the refusal of a near miss into a warning.
	AcceptNewNames bool
}

// Outcome is what a change did, or would do.
type Outcome struct {
	Revision     int64    `json:"revision"`
	DryRun       bool     `json:"dry_run"`
	Changed      bool     `json:"changed"`
	Added        []*Row   `json:"added"`
	Removed      []*Row   `json:"removed"`
	AddedCount   int      `json:"added_count"`
	RemovedCount int      `json:"removed_count"`
	Warnings     []string `json:"warnings"`
	WarningCount int      `json:"warning_count"`
	Preview      *Preview `json:"preview,omitempty"`
	// NoPreview says why a dry run has none.
	NoPreview string `json:"no_preview,omitempty"`
	// PreviewKey stands for all that a dry run shows.
	PreviewKey   string     `json:"preview_key,omitempty"`
	File         *File      `json:"file,omitempty"`
	LeftOut      []Omission `json:"left_out,omitempty"`
	LeftOutCount int        `json:"left_out_count,omitempty"`
}

// source is where a change's rows come from. Rows that were stored once, here or
// elsewhere, are only warned of where a row that someone has just typed is refused.
type source int

const (
	byHand source = iota
	byUndo
	byImport
	byTransfer
)

// proposal is a change on its way through validation, the rules and the adapter.
type proposal struct {
	Options
	source         source
	add, remove    []adapter.Row
	lines          []int // of an imported file's rows
	replace        bool
	acceptNewNames bool
	omitted        []omission
	sampled        bool // omitted has only a sample of some table
	warnings       []*phrase.Phrase
	warningCount   int
}

func (p *proposal) strict() bool { return p.source == byHand && !p.acceptNewNames }

// place points the caller to one of the rows to add.
func (p *proposal) place(i int) *phrase.Phrase {
	if p.source == byImport {
		return phrase.New("line %d", p.lines[i])
	}
	return theRow(p.add[i])
}

func (p *proposal) placeOf(row adapter.Row) *phrase.Phrase {
	if i := slices.Index(p.add, row); i >= 0 {
		return p.place(i)
	}
	return theRow(row)
}

func theRow(row adapter.Row) *phrase.Phrase { return phrase.New("the row [%s]", row) }

func (p *proposal) warn(format string, args ...any) {
	if p.warningCount++; p.warningCount <= maxListed {
		p.warnings = append(p.warnings, phrase.New(format, args...))
	}
}

// warnFirst puts warnings before all the others.
func (p *proposal) warnFirst(warnings []*phrase.Phrase) {
	p.warnings, p.warningCount = first(slices.Concat(warnings, p.warnings), maxListed), p.warningCount+len(warnings)
}

// Change applies a change whole or not at all, or previews it.
func (e *Editor) Change(ctx context.Context, caller string, change Change) (Outcome, error) {
	if err := change.validate(); err != nil {
		return Outcome{}, err
	}
	if len(change.Add)+len(change.Remove) == 0 {
		return Outcome{}, fault.Invalid("a change needs a row to add or to remove")
	}
	v, err := e.open(ctx, caller)
	if err != nil {
		return Outcome{}, err
	}
	p := &proposal{Options: change.Options, source: byHand, acceptNewNames: change.AcceptNewNames}
	ends := map[adapter.Row]adapter.Row{}
	for i, fields := range change.Add {
		row, err := v.rowToAdd(fields)
		if err != nil {
			return Outcome{}, fault.Invalid("add[%d]: %w", i, err)
		}
		if other, met := ends[row.WithoutEnd()]; met && other != row {
			return Outcome{}, fault.Invalid("the grant [%s] is added with two different ends", row.WithoutEnd())
		}
		p.add, ends[row.WithoutEnd()] = append(p.add, row), row
	}
	added := setOf(p.add)
	for i, fields := range change.Remove {
		row, err := v.rowToRemove(fields)
		if err != nil {
			return Outcome{}, fault.Invalid("remove[%d]: %w", i, err)
		}
		if added[row] {
			return Outcome{}, fault.Invalid("the row [%s] is both added and removed", row)
		}
		if v.wellFormed(row) { // a revoke must not miss because somebody has moved the end
			row = row.WithoutEnd()
		}
		if !added[row] { // else the addition replaces it
			p.remove = append(p.remove, row)
		}
	}
	if v.edit.nowhere() {
		return Outcome{}, fault.ErrDenied
	}
	return v.submit(ctx, p)
}

func (v *view) rowToAdd(fields []string) (adapter.Row, error) {
	row, err := v.modelRow(fields)
	if err != nil {
		return adapter.Row{}, err
	}
	for _, field := range fields {
		if err := unpadded(field); err != nil {
			return adapter.Row{}, err
		}
	}
	if v.index.Ended(row) {
		return adapter.Row{}, errPast(endOf(row))
	}
	if err := v.storable(row); err != nil {
		return adapter.Row{}, err
	}
	if v.standard() {
		return row, v.misnamed(v.domainField(row))
	}
	return row, nil
}

func unpadded(field string) error {
	if field != strings.TrimSpace(field) {
		return fault.Invalid("%q starts or ends with a space; did you mean %q?", field, strings.TrimSpace(field))
	}
	return nil
}

// storable says why a row cannot be added. The adapter lets such a row pass if it is
// stored already, which would tell a caller about rows outside their domains.
func (v *view) storable(row adapter.Row) error {
	for _, field := range row.WithoutEnd().Values {
		if n := utf8.RuneCountInString(field); n > maxField {
			return fault.Invalid("%.20q… has %d characters, and the limit is %d", field, n, maxField)
		}
	}
	if err := v.model.CheckNew(row); err != nil {
		return err
	}
	if err := policyfile.CheckShape(row.WithoutEnd()); err != nil {
		return fault.Invalid("%w", err)
	}
	return nil
}

// rowToRemove asks nothing about a row's names, so that a stale one can go. A bad row can go too,
// but the checker refuses it unless it is stored, which only a caller in "*" may find out.
func (v *view) rowToRemove(fields []string) (adapter.Row, error) {
	row, err := v.modelRow(fields)
	if err == nil || !v.edit.everywhere() || len(fields) == 0 || len(fields) > 1+len(row.Values) {
		return row, err
	}
	bad := adapter.Row{Type: fields[0]}
	copy(bad.Values[:], fields[1:])
	if v.wellFormed(bad) {
		return adapter.Row{}, err
	}
	return bad, nil
}

// submit takes a valid change through the rules and the adapter, and describes the result.
func (v *view) submit(ctx context.Context, p *proposal) (Outcome, error) {
	if err := v.advise(ctx, p); err != nil {
		return Outcome{}, err
	}
	if err := v.checkRemovals(ctx, p); err != nil {
		return Outcome{}, err
	}
	// The adapter's own refusals come before the guard, and some depend on what is stored.
	if !v.edit.everywhere() {
		if err := v.judgeBelowEverywhere(ctx, p); err != nil {
			return Outcome{}, err
		}
	}
	if err := v.warnOfStrangers(ctx, p); err != nil {
		return Outcome{}, err
	}
	rehearsed, err := v.rehearse(ctx, p)
	if err != nil {
		return Outcome{}, err
	}
	done, err := v.apply(ctx, p, p.DryRun, func(ctx context.Context, a applied) error { return a.keepToPreview(ctx, p, rehearsed) })
	if err != nil {
		return Outcome{}, err
	}
	return done.outcome(ctx, p)
}

// applied is the policy before a change as it was under the lock, the change's effect, and the policy after it.
type applied struct {
	*view
	effect adapter.Entry
	after  *index.Index
}

// apply judges a change under the revision's lock, where a further check may still refuse it.
func (v *view) apply(ctx context.Context, p *proposal, dryRun bool, further func(context.Context, applied) error) (a applied, err error) {
	rows := len(p.add) + len(p.remove)
	if p.replace {
		rows += v.index.Len()
	}
	ctx, cancel := context.WithTimeout(ctx, patience+time.Duration(rows)*timePerRow)
	defer cancel()

	entry, err := v.checker.Apply(ctx, adapter.Change{
		Add: p.add, Remove: p.remove, Replace: p.replace,
		Author: v.caller, Reason: p.Reason, IfRevision: p.ExpectedRevision, DryRun: dryRun,
	}, func(ctx context.Context, locked *check.Checker, before, after *index.Index, effect adapter.Entry) error {
		// Nothing that v has read counts here: the caller's rights may have changed since.
		judged, err := v.editor.viewOf(ctx, locked, before, after, effect.Previous.Number, v.caller)
		if err != nil {
			return err
		}
		a = applied{judged, effect, after}
		if err := judged.judge(ctx, p, effect, after); err != nil || further == nil {
			return err
		}
		return further(ctx, a)
	})
	if err != nil {
		return applied{}, err
	}
	a.checker, a.effect = v.checker, entry // the transaction is over
	return a, nil
}

func (a applied) outcome(ctx context.Context, p *proposal) (Outcome, error) {
	v, entry := a.view, a.effect
	outcome := Outcome{
		Revision: entry.Revision.Number, DryRun: p.DryRun,
		Changed:    len(entry.Added)+len(entry.Removed) > 0 || entry.Reordered,
		Added:      v.storedRows(first(entry.Added, maxListed)),
		Removed:    v.storedRows(first(entry.Removed, maxListed)),
		AddedCount: len(entry.Added), RemovedCount: len(entry.Removed),
	}
	if len(p.omitted) > 0 {
		outcome.LeftOut, outcome.LeftOutCount = v.omissions(p.omitted), len(p.omitted)
	}
	v.warnOfEnds(p, entry)
	if p.DryRun {
		f, err := a.forecast(ctx, p)
		if err != nil {
			return Outcome{}, err
		}
		outcome.Preview, outcome.PreviewKey = f.preview, f.key
		p.warnFirst(f.notes)
		if err := v.unfollowable(); err != nil {
			v.tell(&outcome.NoPreview, err)
		}
		if err := v.warnOfFinalRemovals(ctx, p, entry, a.after); err != nil {
			return Outcome{}, err
		}
	}
	outcome.Warnings, outcome.WarningCount = v.tellAll(p.warnings), p.warningCount
	if err := v.finish(ctx); err != nil {
		if p.DryRun {
			return Outcome{}, err
		}
		// The change is committed, and an error would say that it is not.
		v.checker.Logger().WarnContext(ctx, "sekisho: labelling a committed change failed", "error", err)
	}
	return outcome, nil
}

// reach is where the caller may see what their own change does. An editor in "*" is unrestricted.
func (v *view) reach() scope {
	if v.edit.everywhere() {
		return v.edit
	}
	return v.watch
}
