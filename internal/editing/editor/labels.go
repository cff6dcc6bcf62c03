package editor

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// lookedUpAtOnce keeps a host's query for names within any database's limit on parameters.
const lookedUpAtOnce = 1000

// Name is a subject, role, domain or thing, with the text to show for it.
type Name struct {
	Name   string `json:"name"`
	Label  string `json:"label"`
	Kind   string `json:"kind,omitempty"`
	Person bool   `json:"person,omitempty"`
	HeldBy string `json:"held_by,omitempty"`
	// Description is what the host says about a role.
	Description string `json:"description,omitempty"`
	// In is the domain that a thing lies in, if it is none itself.
	In *Name `json:"in,omitempty"`
	// Super marks a name for which the matcher has a clause of its own.
	Super bool `json:"super,omitempty"`
	// Pattern marks a domain that stands for all that it matches, and Alone one that is meant without what lies within it.
	Pattern bool `json:"pattern,omitempty"`
	Alone   bool `json:"alone,omitempty"`
}

// Row is a policy row as the API shows it, or with a Source a grant that is none.
type Row struct {
	Fields   []string `json:"fields"`
	Key      string   `json:"key"`
	Editable bool     `json:"editable"`
	Problem  string   `json:"problem,omitempty"`
	Subject  *Name    `json:"subject,omitempty"`
	Role     *Name    `json:"role,omitempty"`
	Domain   *Name    `json:"domain,omitempty"`
	Object   string   `json:"object,omitempty"`
	Action   string   `json:"action,omitempty"`
	Source   *Source  `json:"source,omitempty"`
	Deny     bool     `json:"deny,omitempty"`
	Pattern  bool     `json:"pattern,omitempty"`
	// Until is when a grant ends. Ended says that this time has come.
	Until *time.Time `json:"until,omitempty"`
	Ended bool       `json:"ended,omitempty"`
	// Membership marks a grant in "*" of a group that has rights in single domains only.
	Membership bool `json:"membership,omitempty"`

	row adapter.Row
}

// pending is what an answer has named so far. finish completes it all in a few queries.
type pending struct {
	subjects, domains map[string]*Name
	rows              []*Row
	things            []*Name
	tellings          []telling
}

func (v *view) subject(name string) *Name {
	if v.pending.subjects == nil {
		v.pending.subjects = map[string]*Name{}
	}
	if v.pending.subjects[name] == nil {
		v.pending.subjects[name] = &Name{Name: name, Label: name, Person: name != "" && v.person(name), HeldBy: v.heldBy(name), Super: v.isSuper(name)}
		if role := v.pending.subjects[name]; !role.Person {
			role.Label, role.Description = v.roleLabel(name), v.labels().Roles[name].Description
		}
	}
	return v.pending.subjects[name]
}

func (v *view) domain(ref string) *Name {
	if v.pending.domains == nil {
		v.pending.domains = map[string]*Name{}
	}
	if v.pending.domains[ref] == nil {
		place, isAlone := strings.CutSuffix(ref, alone)
		name := v.thing(place, "")
		if name.Alone = isAlone; isAlone {
			v.domain(place) // for its label
		}
		v.pending.domains[ref] = name
	}
	return v.pending.domains[ref]
}

// place is domain, for one that stands for its rows. Under some models those in "*" count nowhere else.
func (v *view) place(ref string) *Name {
	if ref == everywhere && len(v.counting([]string{ref}, []string{unnamed, ref})) == 0 {
		ref += alone
	}
	return v.domain(ref)
}

// thing names a ref whose label has been read already.
func (v *view) thing(ref, label string) *Name {
	name := &Name{Name: ref, Label: ref, Pattern: v.model.IsPattern(ref)}
	if label != "" {
		name.Label = label
	}
	if kind, ok := v.checker.Kind(kindOf(ref)); ok && !name.Pattern {
		if name.Kind = kind.Name; v.domainAround(kind) != nil {
			v.pending.things = append(v.pending.things, name)
		}
	}
	return name
}

func (v *view) row(row adapter.Row) *Row {
	shown := &Row{Fields: Fields(row), Key: keyOf(row.WithoutEnd()), Editable: v.edit.everywhere(), row: row}
	if end, ends := row.End(); ends {
		shown.Until, shown.Ended = &end, v.index.Ended(row)
	}
	if err := v.model.CheckRow(row); err != nil {
		shown.Key = keyOf(row)
		v.tell(&shown.Problem, err)
	}
	if !v.readable(row) {
		if shown.Problem == "" && v.ordinary() && v.model.IgnoredEffect(row) != nil {
			v.tell(&shown.Problem, v.model.IgnoredEffect(row))
		}
		return shown
	}
	domain := v.domainField(row)
	if domain == everywhere && !v.standard() && !v.counts(row.Type == grantType, domain, []string{unnamed, everywhere}) {
		domain += alone
	}
	shown.Subject, shown.Domain = v.subject(v.subjectField(row)), v.domain(domain)
	if row.Type == grantType {
		shown.Role, shown.Membership = v.subject(roleField(row)), domain == everywhere && v.onlyGathers(roleField(row))
	} else {
		p := v.permissionFields(row)
		shown.Object, shown.Action, shown.Deny, shown.Pattern = p.Object, p.Action, v.denies(row), v.isPattern(p)
	}
	v.pending.rows = append(v.pending.rows, shown)
	return shown
}

func (v *view) subjects(names []string) []*Name { return mapped(names, v.subject) }
func (v *view) domains(refs []string) []*Name   { return mapped(refs, v.domain) }
func (v *view) rows(rows []adapter.Row) []*Row  { return mapped(rows, v.row) }

func (v *view) storedRows(rows []adapter.StoredRow) []*Row {
	return mapped(rows, func(stored adapter.StoredRow) *Row { return v.row(stored.Row) })
}

// mapped never returns nil, which JSON would spell as null.
func mapped[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// finish fills in every Name and Row that v has handed out. It is the one place where a
// domain's title is read, and it reads none that the caller may not watch, whatever a view has named.
func (v *view) finish(ctx context.Context) error {
	if err := v.locateThings(ctx); err != nil {
		return err
	}
	refs := kept(slices.Collect(maps.Keys(v.pending.domains)), func(ref string) bool { return !v.pending.domains[ref].Alone })
	if err := v.resolve(ctx, refs); err != nil {
		return err
	}
	for _, row := range v.pending.rows {
		if row.Source != nil {
			continue
		}
		row.Editable = v.edit.covers(v.rowChain(row.Domain.Name))
		if err := v.staleRow(row.row); err != nil {
			v.tell(&row.Problem, err)
		}
	}
	if err := v.markUnremovable(ctx, kept(v.pending.rows, func(row *Row) bool { return row.Editable })); err != nil {
		return err
	}
	refs = slices.DeleteFunc(refs, func(ref string) bool {
		return ref == everywhere || v.model.IsPattern(ref) || v.chains[ref] == nil || !v.watch.covers(v.chains[ref])
	})
	if len(refs) > 0 {
		labels, err := v.checker.Labels(ctx, refs)
		if err != nil {
			return err
		}
		relabel(v.pending.domains, labels)
		for _, name := range v.pending.domains {
			name.Label = v.pending.domains[name.Name].Label
		}
	}
	v.namePeople(ctx)
	v.retell()
	return nil
}

// locateThings names the domain of each thing, since many episodes are called "Part 1".
func (v *view) locateThings(ctx context.Context) error {
	if len(v.pending.things) == 0 {
		return nil
	}
	chains, err := v.checker.Chains(ctx, mapped(v.pending.things, func(thing *Name) string { return thing.Name }))
	for _, thing := range v.pending.things {
		if chain := chains[thing.Name]; len(chain) > 1 && v.watch.covers(chain) {
			thing.In = v.domain(chain[0])
		}
	}
	return err
}

// markUnremovable is given rows in domains where the caller may edit.
func (v *view) markUnremovable(ctx context.Context, rows []*Row) error {
	if v.standard() || v.edit.everywhere() {
		return nil
	}
	granter, err := v.granter(ctx, mapped(rows, func(row *Row) string { return row.Domain.Name })...)
	if err != nil && !errors.Is(err, schema.ErrTooMany) {
		return err
	}
	for _, row := range rows {
		if row.Editable = err == nil; row.Editable {
			against, err := granter.objection(ctx, row.row, false)
			row.Editable = against == "" && err == nil // the removal would fail too, and say why
		}
	}
	return nil
}

// namePeople asks the host. Rights must stay revocable while its directory is down, so a failure costs only the names.
func (v *view) namePeople(ctx context.Context) {
	var people []string
	for subject, name := range v.pending.subjects {
		if name.Person && name.Label == subject {
			people = append(people, subject)
		}
	}
	if v.editor.Lookup == nil || len(people) == 0 {
		return
	}
	slices.Sort(people)
	for some := range slices.Chunk(people, lookedUpAtOnce) {
		labels, err := v.editor.Lookup(ctx, v.caller, some)
		if err != nil {
			v.checker.Logger().WarnContext(ctx, "sekisho: looking up people's names failed", "error", err)
			return
		}
		relabel(v.pending.subjects, labels)
	}
}

func relabel(names map[string]*Name, labels map[string]string) {
	for key, label := range labels {
		if name := names[key]; name != nil && label != "" {
			name.Label = label
		}
	}
}
