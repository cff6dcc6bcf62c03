package editor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/base/textmatch"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Choices is the first matches of a picker's search.
type Choices struct {
	Items []*Name `json:"items"`
	More  bool    `json:"more"`
}

// choices is given up to one more than the limit, to tell whether there are more.
func (v *view) choices(ctx context.Context, found []*Name, limit int) (Choices, error) {
	return Choices{Items: append([]*Name{}, first(found, limit)...), More: len(found) > limit}, v.finish(ctx)
}

// choicesAmong also says that there may be more if only a sample of some table is known.
func (v *view) choicesAmong(ctx context.Context, known names, found []*Name, limit int) (Choices, error) {
	choices, err := v.choices(ctx, found, limit)
	choices.More = choices.More || len(known.tooMany) > 0
	return choices, err
}

// PickSubjects finds people in the host's directory, then people, groups and roles in the rows and tables.
func (e *Editor) PickSubjects(ctx context.Context, caller, text string, limit int) (Choices, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Choices{}, err
	}
	known, err := v.known(ctx)
	if err == nil {
		err = v.learnFromTables(ctx, &known, text, true)
	}
	if err != nil {
		return Choices{}, err
	}
	var found []*Name
	offered := map[string]bool{}
	offer := func(subject, label string) {
		if !offered[subject] && len(found) <= limit {
			offered[subject] = true
			name := v.subject(subject)
			name.Label = cmp.Or(label, name.Label)
			found = append(found, name)
		}
	}
	// What was typed in full must not be crowded out by longer names that contain it.
	people := v.searchPeople(ctx, text, limit+1)
	for _, exact := range []string{text, e.UserPrefix + text} {
		if known.people[exact] || known.roles[exact] {
			offer(exact, "")
		}
	}
	for _, person := range people {
		offer(person.Subject, person.Name)
	}
	for _, subject := range slices.Concat(v.matching(known.people, text), v.matching(known.roles, text)) {
		offer(subject, "")
	}
	return v.choicesAmong(ctx, known, found, limit)
}

// PickRoles finds roles and groups. With a domain, it keeps those that the caller may grant there.
func (e *Editor) PickRoles(ctx context.Context, caller, text, domain string, limit int) (Choices, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Choices{}, err
	}
	known, err := v.known(ctx)
	if err == nil {
		err = v.learnFromTables(ctx, &known, text, false)
	}
	if err != nil {
		return Choices{}, err
	}
	roles := v.matching(known.roles, text)
	if domain != "" && v.ordinary() {
		if roles, err = v.grantable(ctx, roles, domain, limit+1); err != nil {
			return Choices{}, err
		}
	}
	return v.choicesAmong(ctx, known, v.subjects(first(roles, limit+1)), limit)
}

func (v *view) grantable(ctx context.Context, roles []string, domain string, limit int) ([]string, error) {
	if v.edit.everywhere() && !v.standard() { // who may also grant in a domain that does not exist
		return kept(roles, func(role string) bool { return !v.editor.identity(role) }), nil
	}
	chain, err := v.enter(ctx, domain)
	if err != nil || !v.editable(chain) {
		return nil, err
	}
	granter, err := v.granter(ctx, domain)
	if err != nil {
		return nil, err
	}
	var found []string
	for _, role := range roles {
		may, err := granter.grantable(ctx, role, domain)
		if err != nil {
			return nil, err
		}
		if may {
			if found = append(found, role); len(found) == limit {
				break
			}
		}
	}
	return found, nil
}

// PickDomains finds domains of every kind, widest first.
func (e *Editor) PickDomains(ctx context.Context, caller, text string, editable bool, limit int) (Choices, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Choices{}, err
	}
	action := watchAction
	if editable {
		action = editAction
	}
	var found []*Name
	spoken := func(word string) bool { return strings.HasPrefix(word, textmatch.Fold(text)) }
	if v.watch.everywhere() && v.scopeFor(action).everywhere() && (text == everywhere || spoken("everywhere") || spoken(v.say(phrase.New("all places")))) {
		found = append(found, v.place(everywhere))
	}
	if v.domainless() {
		return v.choices(ctx, found, limit)
	}
	if len(v.checker.Kinds()) > 0 {
		patterns, err := v.searchPatterns(ctx, text, action)
		if err != nil {
			return Choices{}, err
		}
		found = append(found, patterns...)
	}
	for _, kind := range v.domainKinds() {
		if len(found) > limit {
			break
		}
		things, err := v.search(ctx, kind, text, action, limit+1-len(found))
		if err != nil {
			return Choices{}, err
		}
		found = append(found, things...)
	}
	if len(v.checker.Kinds()) == 0 {
		things, err := v.searchRows(ctx, "", text, action, limit+1)
		if err != nil {
			return Choices{}, err
		}
		found = append(found, things...)
	}
	return v.choices(ctx, found, limit)
}

// searchPatterns finds the patterns that rows have as their domains, and one that was typed in full.
func (v *view) searchPatterns(ctx context.Context, text, action string) ([]*Name, error) {
	if action == editAction && !v.edit.everywhere() {
		return nil, nil
	}
	patterns := v.matching(setOf(v.patterns), text)
	if v.model.IsPattern(text) && !slices.Contains(patterns, text) {
		patterns = append(patterns, text)
	}
	err := v.resolve(ctx, patterns)
	return v.domains(kept(patterns, func(pattern string) bool { return v.watch.covers(v.chains[pattern]) })), err
}

// PickThings finds things of one kind.
func (e *Editor) PickThings(ctx context.Context, caller, kindName, text string, limit int) (Choices, error) {
	kind, ok := e.Checker.Kind(kindName)
	if !ok {
		return Choices{}, fault.Invalid("there is no kind %q", kindName)
	}
	v, err := e.watching(ctx, caller)
	if err != nil {
		return Choices{}, err
	}
	found, err := v.searchWithTitles(ctx, kind, text, limit+1)
	if err != nil {
		return Choices{}, err
	}
	return v.choices(ctx, found, limit)
}

func (v *view) scopeFor(action string) scope {
	if action == editAction {
		return v.edit
	}
	return v.watch
}

// domainKinds returns the kinds that rows can name, outermost first.
func (v *view) domainKinds() []*schema.Kind {
	depth := func(kind *schema.Kind) (n int) {
		for ; kind != nil; kind = kind.Parent {
			n++
		}
		return n
	}
	kinds := slices.DeleteFunc(slices.Clone(v.checker.Kinds()), func(kind *schema.Kind) bool { return !v.isDomain(kind) || v.domainless() })
	slices.SortStableFunc(kinds, func(a, b *schema.Kind) int { return depth(a) - depth(b) })
	return kinds
}

// search finds things that the caller may watch, and on which they hold an action on the policy.
// If some places are given, it looks only inside those.
func (v *view) search(ctx context.Context, kind *schema.Kind, text, action string, limit int, inside ...string) ([]*Name, error) {
	if v.scopeFor(action).nowhere() {
		return nil, nil
	}
	by := action
	if v.scopeFor(action).everywhere() {
		by = watchAction
	}
	subject := v.caller
	if v.scopeFor(by).everywhere() {
		subject = "" // unfiltered, which every model can do
	}
	op, err := v.checker.Bare(kind.Name, policyObject, by)
	if err != nil {
		return nil, err
	}
	text = strings.TrimPrefix(text, kind.Name+":")
	if id := strings.TrimPrefix(width.Fold.String(text), kind.Name+":"); kind.Numeric() && kind.Canonical(id) == nil { // typed in full width
		text = id
	}
	found, err := v.checker.Search(ctx, op, subject, text, limit, inside...)
	if errors.Is(err, fault.ErrUnsupported) {
		return v.searchRows(ctx, kind.Name, text, action, limit)
	}
	if err != nil {
		return nil, err
	}
	if by == editAction { // which does not imply the right to see a title
		if err := v.resolve(ctx, mapped(found, func(named check.Named) string { return named.Ref })); err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(named check.Named) bool { return !v.watch.covers(v.chains[named.Ref]) })
	}
	return mapped(found, func(named check.Named) *Name { return v.thing(named.Ref, named.Label) }), nil
}

// searchRows stands in where SQL cannot search: for a kind without a table, and where no kinds are
// declared. It finds the ID that was typed in full, and the domains that rows name.
func (v *view) searchRows(ctx context.Context, kind, text, action string, limit int) ([]*Name, error) {
	named := map[string]bool{}
	err := v.eachVisible(ctx, func(row adapter.Row) {
		if domain := v.domainField(row); v.readable(row) && domain != everywhere && (kind == "" || kindOf(domain) == kind) {
			named[domain] = true
		}
	})
	if err != nil {
		return nil, err
	}
	refs := v.matching(named, text)
	typed := text
	if kind != "" {
		typed = kind + ":" + text
	}
	if text != "" && typed != everywhere && !named[typed] {
		refs = append(refs, typed)
	}
	chains, err := v.lineages(ctx, refs)
	if err != nil {
		return nil, err
	}
	refs = slices.DeleteFunc(refs, func(ref string) bool {
		chain := chains[ref]
		return chain == nil || !v.watch.covers(chain) || !v.scopeFor(action).covers(chain)
	})
	return v.domains(first(refs, limit)), nil
}
