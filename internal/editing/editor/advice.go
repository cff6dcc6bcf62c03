package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/base/textmatch"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// maxComparisons bounds the search for misspellings, so that an import's time stays linear.
const maxComparisons = 2_000_000

// advise looks for mistakes in what an editor in "*" adds. It runs before the lock, being slow and no matter of
// safety. Other editors can add only what they hold, and hear of a near miss when they are refused.
func (v *view) advise(ctx context.Context, p *proposal) error {
	if !v.edit.everywhere() || len(p.add) == 0 {
		for i, row := range p.add {
			if reason := v.model.IgnoredPattern(row); reason != nil { // which depends on no other row
				p.warn("%s: %s", p.place(i), reason)
			}
		}
		return nil
	}
	// Only the standard model has a typed row refused for its names.
	warnOfStale := v.ordinary() && (p.source != byHand || !v.standard())
	if warnOfStale {
		if err := v.resolve(ctx, mapped(p.add, v.domainField)); err != nil {
			return err
		}
	}
	var known *lexicon
	var usage *lint.Usage
	for i, row := range p.add {
		if warnOfStale && v.readable(row) {
			if err := v.staleRow(row); err != nil {
				p.warn("%s grants nothing: %v", p.place(i), err)
			}
		}
		if v.standard() && v.familiar(row) && v.model.IgnoredPattern(row) == nil {
			continue
		}
		if usage == nil {
			usage = v.usage(p)
		}
		if slip, found := usage.Judge(row); found {
			if slip.Code == lint.PersonAsRole && p.source == byHand && v.standard() {
				return fault.Invalid("%s: %s", p.place(i), slip)
			}
			p.warn("%s: %s", p.place(i), slip)
			continue
		}
		if !v.readable(row) || row.Type == permissionType && v.isPattern(v.permissionFields(row)) {
			continue
		}
		if known == nil {
			known = v.wholeLexicon(p.add)
		}
		for _, unknown := range known.unknownNames(row) {
			if unknown.grave && p.strict() && v.standard() {
				return unknown.refusal(p.place(i))
			}
			p.warn("%s: %s", p.place(i), unknown.Phrase())
		}
	}
	return nil
}

// usage learns how the policy uses names. It passes over the stored rows only if they can matter.
func (v *view) usage(p *proposal) *lint.Usage {
	usage := lint.NewUsage(v.model, v.editor.UserPrefix)
	for _, declared := range v.declaredPermissions() {
		usage.LearnPermission(declared.Object, declared.Action)
	}
	if !p.replace && slices.ContainsFunc(p.add, usage.Depends) {
		for stored := range v.index.Rows() {
			usage.Learn(stored.Row)
		}
	}
	for _, row := range p.add {
		usage.Learn(row)
	}
	return usage
}

func notARole(name string) *phrase.Phrase {
	return phrase.New("%q is a person, and a person is never a role; a grant is g, subject, role, domain", phrase.Subject(name))
}

// familiar spares the usual row a pass over the whole policy.
func (v *view) familiar(row adapter.Row) bool {
	inUse := func(role string) bool {
		return !empty(v.index.PermissionsOf(role)) || !empty(v.index.GrantsOf(role)) || v.inTables(role)
	}
	if row.Type == grantType {
		return !v.editor.identity(roleField(row)) && inUse(roleField(row))
	}
	p := v.permissionFields(row)
	return (v.editor.identity(v.subjectField(row)) || inUse(v.subjectField(row))) && !empty(v.index.PermissionsFor(p.Object, p.Action))
}

// sort is what a name in a row stands for.
type nameSort int

const (
	aRole nameSort = iota
	anObject
	anAction
)

// unknownName is a name in a row that nothing else uses.
type unknownName struct {
	what  nameSort
	name  string
	meant string // a known name close to it, if there is one
	grave bool   // so close that it is hardly meant
}

func (u unknownName) question(after *phrase.Phrase) *phrase.Phrase {
	return phrase.New("%s; did you mean %q?", after, u.meant)
}

// Phrase words the warning. Only a role draws one when no known name is close to it.
func (u unknownName) Phrase() *phrase.Phrase {
	switch {
	case u.meant == "":
		return phrase.New("the role %q holds nothing yet", u.name)
	case u.what == aRole:
		return u.question(phrase.New("the role %q is not known", u.name))
	case u.what == anObject:
		return u.question(phrase.New("the object %q is not known", u.name))
	default:
		return u.question(phrase.New("the action %q is not known", u.name))
	}
}

func (u unknownName) refusal(place *phrase.Phrase) error {
	return fault.Invalid("%s: %s (If the new name is meant, set accept_new_names.)", place, u.Phrase())
}

// words is the known names of one sort.
type words struct {
	what     nameSort
	known    map[string]bool
	declared map[string]bool // by the host's operations

	sorted []string
	folded map[string]string
	judged map[string]unknownName
}

func newWords(what nameSort) *words {
	return &words{what: what, known: map[string]bool{}, declared: map[string]bool{}}
}

// judge looks for the name that was meant by one that is not known. The slip is grave, and can refuse a change, if the
// two differ only in case or width, or if the name that was meant is declared. Any other near miss only draws a warning.
func (w *words) judge(name string, budget *int) unknownName {
	if w.judged == nil {
		w.sorted, w.folded, w.judged = slices.Sorted(maps.Keys(w.known)), map[string]string{}, map[string]unknownName{}
		for _, known := range slices.Backward(w.sorted) {
			w.folded[textmatch.FoldCaseAndWidth(known)] = known
		}
	}
	if u, ok := w.judged[name]; ok {
		return u
	}
	u := unknownName{what: w.what, name: name}
	if u.meant, u.grave = w.folded[textmatch.FoldCaseAndWidth(name)]; !u.grave && *budget > 0 {
		*budget -= len(w.sorted)
		u.meant, _ = lint.NearMiss(name, w.sorted)
		u.grave = w.declared[u.meant]
	}
	w.judged[name] = u
	return u
}

// lexicon is the names that a suggestion may draw on.
type lexicon struct {
	roles, objects, actions *words
	defined                 map[string]bool // roles that the change itself fills
	v                       *view
	budget                  int
}

func (v *view) declaredLexicon() *lexicon {
	l := &lexicon{
		roles: newWords(aRole), objects: newWords(anObject), actions: newWords(anAction),
		defined: map[string]bool{}, v: v, budget: maxComparisons,
	}
	maps.Copy(l.roles.known, setOf(v.declaredRoles()))
	for _, p := range v.declaredPermissions() {
		l.learn(p)
		l.objects.declared[p.Object], l.actions.declared[p.Action] = true, true
	}
	return l
}

func (l *lexicon) learn(p Permission) {
	l.objects.known[p.Object], l.actions.known[p.Action] = true, true
}

// wholeLexicon draws on every row, so it is for callers in "*".
func (v *view) wholeLexicon(added []adapter.Row) *lexicon {
	l := v.declaredLexicon()
	for stored := range v.index.Rows() {
		row := stored.Row
		if !v.readable(row) {
			continue
		}
		if row.Type == permissionType {
			l.learn(v.permissionFields(row))
		}
		if v.role(v.subjectField(row)) {
			l.roles.known[v.subjectField(row)] = true
		}
	}
	for _, row := range added {
		l.defined[v.subjectField(row)] = true
	}
	return l
}

// ownLexicon draws on what the caller holds in a chain.
func (v *view) ownLexicon(own *index.Index, chain []string) *lexicon {
	l := v.declaredLexicon()
	for _, role := range v.rolesOf(own, v.caller, chain) {
		if role != v.caller && !v.editor.identity(role) {
			l.roles.known[role] = true
		}
		for p := range v.index.PermissionsOf(role) {
			if slices.Contains(chain, p.Domain) && !v.isThing(p.Domain) && v.counts(false, p.Domain, chain) {
				l.learn(Permission{p.Object, p.Action})
			}
		}
	}
	return l
}

func (l *lexicon) unknownNames(row adapter.Row) []unknownName {
	if row.Type == grantType {
		if role := roleField(row); !l.roles.known[role] && !l.defined[role] {
			return []unknownName{l.roles.judge(role, &l.budget)}
		}
		return nil
	}
	var found []unknownName
	consider := func(w *words, name string, mayBeGrave bool) {
		if w.known[name] {
			return
		}
		if u := w.judge(name, &l.budget); u.meant != "" {
			u.grave = u.grave && mayBeGrave
			found = append(found, u)
		}
	}
	// A role's first permission is what creates it.
	if subject := l.v.subjectField(row); !l.v.editor.identity(subject) {
		consider(l.roles, subject, false)
	}
	p := l.v.permissionFields(row)
	consider(l.objects, p.Object, true)
	consider(l.actions, p.Action, true)
	return found
}
