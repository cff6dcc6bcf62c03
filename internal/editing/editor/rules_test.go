package editor

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
)

const chief = "user:1"

// attempt makes a random change as the chief: by hand, by undo or by import.
func attempt(w *world, d dice, firstRevision, lastRevision int64) (Outcome, error) {
	ctx := w.t.Context()
	if d.IntN(4) > 0 {
		d.domains = []string{"department:1", "comic:1", "comic:2"}
	}
	rows := d.rows(1 + d.IntN(4)/3)
	if d.IntN(8) == 0 {
		rows = append(rows, d.varied([]string{"g", pick(d, d.subjects()), pick(d, d.people), pick(d, d.domains)}))
	}
	switch d.IntN(9) {
	case 0:
		return w.Undo(ctx, chief, firstRevision+d.Int64N(lastRevision-firstRevision+1), Options{})
	case 1, 2:
		var file strings.Builder
		must(w.t, policyfile.Write(&file, mapped(w.rows(rows), func(row adapter.Row) adapter.StoredRow { return adapter.StoredRow{Row: row} }), policyfile.WriteOptions{}))
		return w.Import(ctx, chief, Import{File: strings.NewReader(file.String()), Replace: d.IntN(4) == 0})
	case 3:
		return w.Change(ctx, chief, d.change(w.stored()))
	case 4:
		people := d.Perm(len(d.people))
		transfer := Transfer{From: d.people[people[0]], To: []string{d.people[people[1]]}, Remove: d.IntN(2) == 0}
		if len(d.ends) > 0 && d.IntN(2) == 0 {
			transfer.Until = pick(d, d.ends)
		}
		return w.Transfer(ctx, chief, transfer)
	default:
		return w.Change(ctx, chief, Change{Add: rows})
	}
}

func TestADepartmentsEditorNeverGivesWhatTheyLack(t *testing.T) {
	w := newWorld(t)
	changes, gains := 0, 0
	for seed := range uint64(60) {
		d := newDice(seed)
		policy := slices.Concat(parse(rootRow), d.rows(10+d.IntN(15)),
			parse("p, boss, *, policy, Edit\np, boss, *, policy, Watch\ng, user:1, boss, department:1"))
		if seed%2 == 0 {
			policy = append(policy, d.ladder(chief)...)
		} else {
			policy = append(policy, []string{"g", chief, pick(d, d.roles), pick(d, d.domains)})
		}
		firstRevision := w.reset(policy)
		lastRevision := w.reset(slices.Delete(slices.Clone(policy), 2, 6)) // something worth undoing
		permissions := slices.Concat(d.permissions, []Permission{{policyObject, editAction}})

		allowed := func([][]string) map[decision]bool { return w.allowed(d.subjects(), permissions) }
		made, given := tryChanges(t, w, d, seed, 30, firstRevision, lastRevision, allowed)
		changes, gains = changes+made, gains+given
	}
	if changes < 150 || gains < 150 {
		t.Errorf("only %d changes with %d gains went through, too few to show much", changes, gains)
	}
}

// wantWithinRights checks what a change by the chief did, and counts the gains.
func wantWithinRights(t *testing.T, before, after map[decision]bool, story string) (gains int) {
	t.Helper()
	mayEdit := func(domain string) bool { return before[decision{chief, domain, Permission{policyObject, editAction}}] }
	for gained := range after {
		if before[gained] {
			continue
		}
		gains++
		if !before[decision{chief, gained.domain, gained.Permission}] || !mayEdit(gained.domain) {
			t.Fatalf("the chief gave %v: %s", gained, story)
		}
	}
	for lost := range before {
		if !after[lost] && !mayEdit(lost.domain) {
			t.Fatalf("the chief took %v: %s", lost, story)
		}
	}
	return gains
}

// chiefsRows let the chief watch and edit in department 1 and in its comics, whether or not domains nest.
func chiefsRows(m ordinary) (rows [][]string) {
	for _, domain := range []string{"department:1", "comic:1", "comic:2"} {
		if domain == "department:1" || !strings.Contains(m.matcher, "within") {
			rows = append(rows, m.parse(strings.ReplaceAll("p, boss, D, policy, Edit\np, boss, D, policy, Watch\ng, user:1, boss, D", "D", domain))...)
		}
	}
	if m.name == "a domain for all" { // comic 2 is that domain
		return rows[:6]
	}
	return rows
}

func TestUnderAnOrdinaryModelADomainsEditorNeverGivesWhatTheyLack(t *testing.T) {
	underEachModel(t, ordinary.hasDomains, func(t *testing.T, m ordinary) {
		w, changes, gains := m.world(t), 0, 0
		for seed := range *seeds {
			d := m.dice(seed)
			own := d
			own.people, own.domains = []string{chief}, []string{"*", "department:1", "comic:1"}
			policy := slices.Concat(d.rows(10+d.IntN(15)), own.rows(8), m.parse(rootRow), chiefsRows(m))
			for range 3 {
				p := pick(d, d.permissions)
				policy = append(policy, d.varied([]string{"g", chief, pick(d, d.roles), pick(d, own.domains)}), m.shape([]string{"p", chief, pick(d, own.domains), p.Object, p.Action}))
			}
			firstRevision := w.reset(policy)
			lastRevision := w.reset(policy[4:]) // something worth undoing
			// No row spells the last two, but a pattern may cover them.
			permissions := slices.Concat(d.permissions, []Permission{{policyObject, editAction}, {"comic", "Editorial"}, {"comics", "Edit"}})
			allowed := func(rows [][]string) map[decision]bool { return m.allowed(t, rows, d.subjects(), permissions) }
			if me, err := w.Me(t.Context(), chief); err != nil || me.EditEverywhere {
				if err != nil || !allowed(w.stored())[decision{chief, "*", Permission{policyObject, editAction}}] {
					t.Fatalf("seed %d: the chief is taken for an editor everywhere (%v): %v", seed, err, w.stored())
				}
				continue
			}
			made, given := tryChanges(t, w, d, seed, 25, firstRevision, lastRevision, allowed)
			changes, gains = changes+made, gains+given
		}
		t.Logf("%d changes with %d gains", changes, gains)
		if changes < 3 {
			t.Errorf("only %d changes went through, too few to show much", changes)
		}
	})
}

func TestTheDepthLimitIsNoWayUp(t *testing.T) {
	for _, beyond := range []string{"*", "comic:1"} {
		w := newWorld(t)
		policy := parse(rootRow + "\np, user:1, department:1, policy, Edit\ng, user:1, step1, *\np, secret, *, comic, Edit")
		for i := 1; i < 10; i++ {
			policy = append(policy, []string{"g", fmt.Sprint("step", i), fmt.Sprint("step", i+1), "*"})
		}
		shortcut := Change{Options: Options{DryRun: true}, Add: parse("g, user:1, step10, department:1")}
		w.reset(policy)
		_, err := w.Change(t.Context(), chief, shortcut)
		must(t, err)
		w.reset(append(policy, []string{"g", "step10", "secret", beyond}))
		if _, err := w.Change(t.Context(), chief, shortcut); !errors.Is(err, fault.ErrDenied) {
			t.Errorf("with a role one step past the limit in %s: %v", beyond, err)
		}
	}
}

// The first look at a caller's rights is taken outside the lock, so whatever happens next must still count.
func TestRightsThatGoBeforeTheLockAreGone(t *testing.T) {
	const policy = rootRow + `
		p, user:2, *, policy, Edit
		p, user:1, department:1, policy, Edit
		g, user:1, editor, department:1`
	cases := []struct {
		name, caller, meanwhile, add, remove string
		want                                 error
	}{
		{"the right to edit", chief, "p, user:1, department:1, policy, Edit", "g, user:3, editor, comic:1", "", fault.ErrDenied},
		{"the role", chief, "g, user:1, editor, department:1", "g, user:3, editor, comic:1", "", fault.ErrDenied},
		{"the right in *", "user:2", "p, user:2, *, policy, Edit", "g, user:3, editor, *", "", fault.ErrDenied},
		{"the other administrator", root, "p, user:2, *, policy, Edit", "", "p, user:root, *, policy, Edit", ErrLockout},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.reset(parse(policy))
			v, err := w.editing(t.Context(), c.caller)
			must(t, err)
			p := &proposal{Options: Options{DryRun: true}, add: w.rows(parse(c.add)), remove: w.rows(parse(c.remove))}
			_, err = v.submit(t.Context(), p)
			must(t, err)

			_, err = w.authz.Adapter().Apply(t.Context(), adapter.Change{Remove: w.rows(parse(c.meanwhile))})
			must(t, err)
			p.DryRun = false
			if _, err := v.submit(t.Context(), p); !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

func TestAComicThatMovesBeforeTheLockIsOutside(t *testing.T) {
	w := newWorld(t)
	w.reset(parse("p, user:1, department:1, policy, Edit\ng, user:1, editor, *"))
	v, err := w.editing(t.Context(), chief)
	must(t, err)
	must(t, v.resolve(t.Context(), []string{"comic:1"}))
	must(t, w.db.Exec("UPDATE comics SET department_id = 2 WHERE id = 1").Error)
	if _, err := v.submit(t.Context(), &proposal{add: w.rows(parse("g, user:3, editor, comic:1"))}); !errors.Is(err, fault.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

// everything returns all that the chief can learn by a fixed list of requests, errors included.
func everything(w *world, d dice) []string {
	ctx, page := w.t.Context(), Page{Limit: 1000}
	var answers []string
	times := regexp.MustCompile(`"at":"[^"]*"`)
	note := func(answer any, err error) {
		if err != nil {
			answers = append(answers, err.Error())
			return
		}
		text, err := json.Marshal(answer)
		must(w.t, err)
		// The revision is one counter for all domains, and every change's answer carries it.
		var fields map[string]json.RawMessage
		must(w.t, json.Unmarshal(text, &fields))
		delete(fields, "revision")
		answers = append(answers, times.ReplaceAllString(fmt.Sprintf("%s", fields), ""))
	}
	note(w.Me(ctx, chief))
	note(w.Rows(ctx, chief, RowQuery{}, page))
	note(w.Rows(ctx, chief, RowQuery{Text: "o"}, page))
	note(w.Lint(ctx, chief, page))
	note(w.Vocabulary(ctx, chief))
	note(w.PickSubjects(ctx, chief, "", 100))
	note(w.PickDomains(ctx, chief, "", false, 100))
	note(w.PickThings(ctx, chief, "comic", "", 100))
	for _, domain := range []string{"department:1", "comic:1", "department:2", "comic:3", "comic:5", "*"} {
		note(w.People(ctx, chief, domain, true, page))
		note(w.Roles(ctx, chief, domain, "", page))
		note(w.PickRoles(ctx, chief, "", domain, 100))
		explanation, err := w.Explain(ctx, chief, Question{Subject: "user:2", Target: domain, Permission: Permission{"comic", "Edit"}})
		explanation.Path = nil // of several equally short paths, any may be told
		note(explanation, err)
	}
	for _, domain := range []string{"department:1", "comic:1", "comic:3"} {
		note(w.Access(ctx, chief, AccessQuery{Domain: domain}, page))
	}
	who, err := w.Who(ctx, chief, Question{Target: "comic:1", Permission: Permission{"comic", "Edit"}}, page)
	note(map[string][]*Name{"who": mapped(who.Items, func(r Reason) *Name { return r.Subject })}, err)
	for _, subject := range d.subjects() {
		note(w.Rights(ctx, chief, subject, page))
	}
	for range 10 {
		note(w.Change(ctx, chief, Change{Options: Options{DryRun: true}, Add: d.rows(1)}))
		note(w.Change(ctx, chief, Change{Options: Options{DryRun: true}, Remove: d.rows(1)}))
	}
	for _, person := range d.people[1:] {
		note(w.Transfer(ctx, chief, Transfer{Options: Options{DryRun: true}, From: person, Remove: true}))
		note(w.Transfer(ctx, chief, Transfer{Options: Options{DryRun: true}, From: person, To: []string{"user:new"}}))
	}
	for _, row := range parse("g, user:2, Rolex, comic:1\np, user:2, comic:1, Secret, read") {
		note(w.Change(ctx, chief, Change{Options: Options{DryRun: true}, Add: [][]string{d.varied(row)}}))
	}
	write, err := w.Export(ctx, chief, false)
	must(w.t, err)
	var file bytes.Buffer
	must(w.t, write(&file))
	return append(answers, file.String())
}

func TestNothingElsewhereChangesWhatAChiefIsTold(t *testing.T) {
	draw := func(seed uint64) dice {
		d := newDice(seed)
		if seed%2 == 1 {
			d.ends = []time.Time{day(1), day(2), day(3)}
		}
		return d
	}
	wantNoLeak(t, newWorld(t), newWorld(t), 20, draw, parse("p, boss, *, policy, Edit\np, boss, *, policy, Watch\ng, user:1, boss, department:1"))
}

func TestUnderAnOrdinaryModelNothingElsewhereChangesWhatAChiefIsTold(t *testing.T) {
	// Under the others, a row elsewhere decides what a super-administrator may do in the chief's own domains.
	local := func(m ordinary) bool { return m.hasDomains() && (!m.denies || len(m.supers) == 0) }
	underEachModel(t, local, func(t *testing.T, m ordinary) {
		wantNoLeak(t, m.world(t), m.world(t), *seeds/4, func(seed uint64) dice {
			d := m.dice(seed)
			d.roles = d.roles[:4] // none is a super-administrator
			return d
		}, chiefsRows(m))
	})
}

func wantNoLeak(t *testing.T, full, bare *world, seeds uint64, draw func(seed uint64) dice, chiefs [][]string) {
	t.Helper()
	must(t, bare.db.Exec("DELETE FROM comics WHERE id > 2").Error)
	must(t, bare.db.Exec("DELETE FROM departments WHERE id = 2").Error)
	for seed := range seeds {
		d := draw(seed)
		d.permissions = d.permissions[:3] // so that the chief's scope stays as it is
		d.domains = []string{"*", "department:1", "comic:1", "comic:2"}
		shared := append(d.rows(20), chiefs...)
		d.domains = []string{"department:2", "comic:3", "comic:4", "comic:5", "comic:99"}
		d.people, d.roles = append(d.people, "user:hidden"), append(d.roles, "rolex")
		d.permissions = append(d.permissions, Permission{"secret", "Read"})
		elsewhere := func() [][]string { // a g2 row is in no one domain
			return kept(d.rows(20), func(row []string) bool { return row[0] != "g2" })
		}
		bare.reset(shared)
		full.reset(slices.Concat(elsewhere(), shared, elsewhere()))
		me, err := full.Me(t.Context(), chief)
		must(t, err)
		if slices.ContainsFunc(slices.Concat(me.Watch, me.Edit), func(root *Name) bool {
			return !slices.Contains([]string{"department:1", "comic:1", "comic:2"}, root.Name)
		}) {
			continue // a wildcard has widened the chief's scope
		}

		want := everything(bare, draw(seed))
		for i, got := range everything(full, draw(seed)) {
			if got != want[i] {
				t.Fatalf("seed %d, answer %d:\nwith the other department    %s\nwithout the other department %s", seed, i, got, want[i])
			}
		}
	}
}

// tryChanges has the chief attempt some changes, and demands that each is refused whole or stays within their rights.
func tryChanges(t *testing.T, w *world, d dice, seed uint64, attempts int, firstRevision, lastRevision int64,
	allowed func(rows [][]string) map[decision]bool,
) (changes, gains int) {
	t.Helper()
	rowsBefore := w.stored()
	before := allowed(rowsBefore)
	for range attempts {
		outcome, err := attempt(w, d, firstRevision, lastRevision)
		if err != nil && !errors.Is(err, fault.ErrDenied) {
			t.Fatalf("seed %d: %v", seed, err)
		}
		rowsAfter := w.stored()
		if slices.EqualFunc(rowsBefore, rowsAfter, slices.Equal) {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: a refused change altered the rows", seed)
		}
		changes++
		after := allowed(rowsAfter)
		gains += wantWithinRights(t, before, after, fmt.Sprintf("seed %d\nbefore %v\nafter  %v", seed, rowsBefore, rowsAfter))
		before, rowsBefore, lastRevision = after, rowsAfter, outcome.Revision
	}
	return changes, gains
}
