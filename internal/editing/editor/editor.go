// Package editor is policy editing without HTTP: who may see and change which
// rows, what a change would do, and the data behind each view.
//
// A caller who holds policy, Watch below "*" sees the rows in those domains,
// and what anyone may do there. No answer depends on anything else.
//
// Who may change what is in the files rules*.go, what a change would do in
// preview*.go, and the access review in access*.go.
//
// The package is not under admin because the command line needs it too,
// through [Operator]. That takes about half of the code, and both halves work
// on the unexported state of one view, so they stay in one package.
package editor

import (
	"context"
	"errors"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// The permissions that govern the editor itself, and the domain around all others.
const (
	policyObject = "policy"
	watchAction  = "Watch"
	editAction   = "Edit"
	everywhere   = "*"
)

// How much of an answer is listed; the rest is counted.
const (
	maxListed = 200 // a change's rows, warnings and effects
	maxNested = 20  // a list inside one item of another
	maxRoots  = 100 // the caller's own domains
)

// patience bounds what a check's timeout does not: a change, which may wait for the lock, and a search of history.
const patience = 30 * time.Second

var (
	// ErrLockout refuses a change after which nobody could edit in "*".
	ErrLockout = errors.New("this change would leave no user who holds policy, Edit in *; give that to someone else first")
	// ErrNoEntry is for callers who may watch "*". Others get a denial, as for an entry outside their domains.
	ErrNoEntry = errors.New("history has no such revision")
)

// Refusal is a denial whose text the caller may see: it holds only their own input and their own rights.
type Refusal struct {
	Detail string

	message *phrase.Phrase
}

func (r *Refusal) Error() string { return r.Detail }
func (r *Refusal) Unwrap() error { return fault.ErrDenied }

// Phrase lets the page word the refusal.
func (r *Refusal) Phrase() *phrase.Phrase { return r.message }

func refuse(format string, args ...any) error {
	message := phrase.New(format, args...)
	return &Refusal{Detail: message.Error(), message: message}
}

// Person is a subject with the name that the host knows it by.
type Person struct{ Subject, Name string }

// Editor answers for one policy. It keeps nothing between calls.
type Editor struct {
	Checker *check.Checker
	// UserPrefix starts every identity. If it is empty, only the rows tell people from roles.
	UserPrefix string
	// GroupPrefix starts every group that comes with a sign-in. It is empty if the host reads none.
	GroupPrefix string
	// DomainEditors lets the policy's own permissions count below "*" under every ordinary model, as under the standard one.
	DomainEditors bool
	// Lookup and Search are the host's directory of people. Either may be nil.
	Lookup func(ctx context.Context, caller string, subjects []string) (map[string]string, error)
	Search func(ctx context.Context, caller, text string, limit int) ([]Person, error)
	// Labels are the host's words for its names, for callers who ask for a language.
	Labels map[language.Language]language.Labels

	readLimit int // replaces defaultMaxRead
}

// Page selects a part of a list. It counts items, since stored IDs would betray the rows between them.
type Page struct{ Offset, Limit int }

func pageOf[T any](items []T, page Page) []T {
	items = items[min(page.Offset, len(items)):]
	return first(items, page.Limit)
}

func first[T any](items []T, n int) []T { return items[:min(n, len(items))] }

// view is one revision as one caller may see and change it. It lasts for one call.
type view struct {
	editor      *Editor
	checker     *check.Checker // inside a change, the one bound to its transaction
	model       *engine.Model
	columns     engine.Columns
	supers      []engine.Super
	index       *index.Index
	next        *index.Index // the revision that a change would make, or nil
	revision    int64
	caller      string
	language    language.Language
	watch, edit scope
	window      schema.Window       // which of the caller's table grants count, in a view of a time to come
	things      map[string]bool     // the kinds whose things are places without being domains
	chains      map[string][]string // nil for a name that is no place
	strays      map[string][]string // by each folder that they lie below
	patterns    []string            // those among the rows' domains, narrowest first
	patterned   map[Permission]bool // what isPattern has found
	pending     pending
}

// open reads the current revision, so that no answer rests on a right that has been revoked.
func (e *Editor) open(ctx context.Context, caller string) (*view, error) {
	snapshot, err := e.Checker.Current(ctx)
	if err != nil {
		return nil, err
	}
	return e.viewOf(ctx, e.Checker, snapshot.Index, nil, snapshot.Revision.Number, caller)
}

func (e *Editor) viewOf(ctx context.Context, checker *check.Checker, rows, next *index.Index, revision int64, caller string) (*view, error) {
	model := checker.Model()
	v := &view{
		editor: e, checker: checker, index: rows, next: next, revision: revision, caller: caller, language: language.Of(ctx),
		model: model, columns: model.Columns(), supers: model.Supers(), patterned: map[Permission]bool{},
		chains: map[string][]string{everywhere: {everywhere}}, strays: map[string][]string{},
	}
	if !v.flat() {
		v.things = thingKinds(checker.Kinds())
	}
	v.findPatterns()
	if err := v.findScopes(ctx); err != nil {
		return nil, err
	}
	return v, nil
}

func (v *view) revisions() []*index.Index {
	if v.next == nil {
		return []*index.Index{v.index}
	}
	return []*index.Index{v.index, v.next}
}

// watching opens a view for a caller who may watch something.
func (e *Editor) watching(ctx context.Context, caller string) (*view, error) {
	v, err := e.open(ctx, caller)
	if err != nil {
		return nil, err
	}
	if v.watch.nowhere() {
		return nil, fault.ErrDenied
	}
	return v, nil
}

// editing opens a view for a caller who may edit something. It spares the
// revision's lock from everyone else; the check that counts is made under that lock.
func (e *Editor) editing(ctx context.Context, caller string) (*view, error) {
	v, err := e.open(ctx, caller)
	if err != nil {
		return nil, err
	}
	if v.edit.nowhere() {
		return nil, fault.ErrDenied
	}
	return v, nil
}

// followingRoles is watching, for views that only an ordinary model can give.
func (e *Editor) followingRoles(ctx context.Context, caller string) (*view, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return nil, err
	}
	return v, v.unfollowable()
}

// Me is the caller, and where they may watch and edit.
type Me struct {
	Subject         *Name   `json:"subject"`
	UserPrefix      string  `json:"user_prefix"`
	GroupPrefix     string  `json:"group_prefix,omitempty"`
	StandardModel   bool    `json:"standard_model"`
	WatchEverywhere bool    `json:"watch_everywhere"`
	EditEverywhere  bool    `json:"edit_everywhere"`
	Watch           []*Name `json:"watch"`
	Edit            []*Name `json:"edit"`
	OrdinaryModel   bool    `json:"ordinary_model"`
}

// Me describes the caller, even one who may do nothing.
func (e *Editor) Me(ctx context.Context, caller string) (Me, error) {
	v, err := e.open(ctx, caller)
	if err != nil {
		return Me{}, err
	}
	return Me{
		Subject: v.subject(caller), UserPrefix: e.UserPrefix, GroupPrefix: e.GroupPrefix, StandardModel: v.standard(), OrdinaryModel: v.ordinary(),
		WatchEverywhere: v.watch.everywhere(), EditEverywhere: v.edit.everywhere(),
		Watch: v.domains(first(v.roots(v.watch), maxRoots)),
		Edit:  v.domains(first(v.roots(v.edit), maxRoots)),
	}, v.finish(ctx)
}
