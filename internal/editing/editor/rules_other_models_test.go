package editor

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/matcher"
)

// ofComic1 makes the chief an editor of comic 1, who may edit that comic.
const ofComic1 = rootRow + `
	p, user:1, comic:1, policy, Edit
	p, user:1, comic:1, policy, Watch
	p, user:1, comic:1, comic, Edit`

const ofDepartment1 = `
	p, user:1, department:1, policy, Edit
	p, user:1, department:1, comic, Watch`

func TestWhatADomainsEditorMayChangeUnderAnOrdinaryModel(t *testing.T) {
	const ban = "p, banned, *, comic, Watch, deny\n"
	byHost := modelNamed("domains")
	byHost.matching = strings.EqualFold
	anyDomain := modelNamed("domains")
	anyDomain.matcher += ` || r.sub == "user:4" && ` + sameRight
	const accepted objection = ""
	for _, c := range []struct {
		name        string
		model       ordinary
		policy      string
		add, remove string
		want        objection
	}{
		{"deny what they hold", modelNamed("domains with denies"), "", "p, user:2, comic:1, comic, Edit, deny", "", accepted},
		{"deny what they lack", modelNamed("domains with denies"), "", "p, user:2, comic:1, comic, Watch, deny", "", "you may deny only"},
		{"lift a deny of what they hold", modelNamed("domains with denies"), "", "", "p, user:2, comic:1, comic, Edit, deny", accepted},
		{"lift their own deny", modelNamed("domains with denies"), "p, user:1, comic:1, comic, Edit, deny", "", "p, user:1, comic:1, comic, Edit, deny", lacksDenied},
		{"lift their own ban", modelNamed("star with denies"), ban + "p, user:1, *, comic, Watch\ng, user:1, banned, comic:1", "", "g, user:1, banned, comic:1", lacksDenied},
		{"lift another's ban", modelNamed("star with denies"), ban + "p, user:1, *, comic, Watch", "", "g, user:2, banned, comic:1", accepted},
		{"lift a ban from everything", modelNamed("star with denies"), "p, banned, *, comic, *, deny", "", "g, user:2, banned, comic:1", standsForMore},
		{"grant a role that denies", modelNamed("star with denies"), ban + "g, user:1, banned, comic:1", "g, user:2, banned, comic:1", "", lacksDenied},
		{"deny the administrator", modelNamed("star with denies"), "", "p, user:root, comic:1, policy, Edit, deny", "", deniesPolicy},
		{"give by a wildcard", modelNamed("star with denies"), "p, user:1, comic:1, comic, *", "p, user:2, comic:1, comic, *", "", standsForMore},
		{"take a wildcard away", modelNamed("star with denies"), "", "", "p, user:2, comic:1, comic, *", accepted},
		{"grant a role with a wildcard", modelNamed("star with denies"), "p, all, *, comic, *\ng, user:1, all, comic:1", "g, user:2, all, comic:1", "", accepted},
		{"grant a wildcard that they are partly denied", modelNamed("star with denies"),
			"p, all, *, comic, *\ng, user:1, all, comic:1\np, user:1, *, comic, Burn, deny", "g, user:2, all, comic:1", "", lacksGiven},
		{"grant a role whose permission they are denied", modelNamed("domains with denies"),
			"p, viewer, comic:1, comic, Watch\ng, user:1, viewer, comic:1\np, user:1, comic:1, comic, Watch, deny", "g, user:2, viewer, comic:1", "", lacksGiven},
		{"grant a role that they hold in *", modelNamed("all in star"), "g, user:1, staff, *", "g, user:2, staff, comic:1", "", accepted},
		{"grant a role that leads further than it does for them", modelNamed("all in star"),
			"g, user:1, staff, *\ng, staff, viewer, comic:1\np, viewer, *, comic, Watch", "g, user:1, staff, comic:1", "", lacksGiven},
		{"grant a role that they hold in a * that is no wildcard", modelNamed("domains"), "g, user:1, staff, *", "g, user:2, staff, comic:1", "", "you may grant only"},
		{"give by a regular expression", modelNamed("regular expressions"), "", "p, user:2, comic:1, comic, Edit", "", standsForMore},
		{"give a plain name under keyMatch2", modelNamed("patterns"), "", "p, user:2, comic:1, comic, Edit", "", accepted},
		{"give in a pattern of domains", modelNamed("patterns"), "p, user:1, comic:*, policy, Edit\np, user:1, comic:*, comic, Edit", "p, user:2, comic:*, comic, Edit", "", reachesOut},
		{"grant under the host's own matching", byHost, "g, user:1, staff, comic:1", "g, user:2, staff, comic:1", "", reachesOut},
		{"give a group", modelNamed("default with groups"), "g2, episode, comic", "p, user:2, comic:1, comic, Edit", "", standsForMore},
		{"fill a group", modelNamed("default with groups"), "", "g2, episode, comic", "", "not permitted"},
		{"change a grant that counts in every domain", modelNamed("a domain for all"), "", "", "g, user:2, role4, comic:1", reachesOut},
		{"deny, which stops the super-administrator everywhere", modelNamed("super by name"), "", "p, user:2, comic:1, comic, Edit, deny", "", reachesOut},
		{"give beside a super-administrator", modelNamed("super by name"), "", "p, user:2, comic:1, comic, Edit", "", accepted},
		{"give what a super-administrator then has in any domain", anyDomain, "", "p, user:2, comic:1, comic, Edit", "", reachesOut},
		{"take the super role, which lifts denies", modelNamed("super by role"), "", "", "g, user:2, role4, comic:1", leadsToSuper},
		{"grant the super role that they lack", modelNamed("default with wildcards"), "", "g, user:1, role4, comic:1", "", "you may grant only"},
		{"grant the super role that they hold", modelNamed("default with wildcards"), "g, user:1, role4, comic:1", "g, user:2, role4, comic:1", "", accepted},
		{"give what they are denied further in", modelNamed("default with denies"),
			ofDepartment1 + "\np, user:1, comic:2, comic, Watch, deny", "p, user:2, department:1, comic, Watch", "", lacksGiven},
		{"reach a domain where they may not edit", modelNamed("default with denies"),
			ofDepartment1 + "\np, user:1, comic:2, policy, Edit, deny", "", "p, user:2, department:1, comic, Watch", reachesHole},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := c.model.world(t)
			w.reset(slices.Concat(c.model.parse(ofComic1), c.model.parse(c.policy)))
			_, err := w.Change(t.Context(), chief, Change{Add: c.model.parse(c.add), Remove: c.model.parse(c.remove)})
			if c.want == accepted {
				must(t, err)
			} else if !errors.Is(err, fault.ErrDenied) || !strings.Contains(err.Error(), string(c.want)) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestADenyThatSleepsCannotBeLiftedMeanwhile(t *testing.T) {
	m := modelNamed("domains with denies")
	m.matcher += ` && (p.eft == "allow" || weekend())`
	w := newWorldWith(t, sekisho.Config{Model: m.text(), Functions: map[string]func(...any) (any, error){
		"weekend": func(...any) (any, error) { return false, nil },
	}})
	w.DomainEditors = true
	deny := m.parse("p, user:1, comic:1, comic, Edit, deny")
	w.reset(slices.Concat(m.parse(ofComic1), deny))
	if _, err := w.Change(t.Context(), chief, Change{Remove: deny}); err == nil || !strings.Contains(err.Error(), string(standsForMore)) {
		t.Errorf("got %v", err)
	}
}

func TestARowWithAFurtherFieldTakesAnEditorEverywhere(t *testing.T) {
	m := modelNamed("domains")
	m.columns, m.matcher = m.columns+", also", m.matcher+" && regexMatch(r.obj, p.also)"
	w := m.world(t)
	w.reset(parse("p, user:1, comic:1, policy, Edit, .\np, user:1, comic:1, comic, Edit, ."))
	if _, err := w.Change(t.Context(), chief, Change{Add: parse("p, user:2, comic:1, comic, Edit, (")}); !errors.Is(err, fault.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

func TestAWildcardMakesNoEditorUnlessTheHostOptsIn(t *testing.T) {
	underEachModel(t, ordinary.hasDomains, func(t *testing.T, m ordinary) {
		w := m.world(t)
		w.reset(m.parse(rootRow + "\np, user:1, department:1, policy, Edit\np, user:1, department:1, policy, Watch\np, user:1, department:1, comic, Edit"))
		for _, w.DomainEditors = range []bool{false, true} {
			_, watching := w.Rows(t.Context(), chief, RowQuery{}, Page{Limit: 1})
			_, editing := w.Change(t.Context(), chief, Change{Remove: m.parse("p, user:2, department:1, comic, Edit")})
			if errors.Is(watching, fault.ErrDenied) == w.DomainEditors || errors.Is(editing, fault.ErrDenied) == w.DomainEditors {
				t.Errorf("with DomainEditors %t: watching gives %v, and editing %v", w.DomainEditors, watching, editing)
			}
		}
	})
}

func TestAHolderEverywhereWhoIsDeniedInOneDomainStaysOutOfIt(t *testing.T) {
	for _, name := range []string{"star with denies", "patterns", "default with denies"} {
		m := modelNamed(name)
		w := m.world(t)
		w.reset(m.parse(rootRow + `
			p, admin, *, policy, Watch
			p, admin, *, policy, Edit
			p, admin, *, comic, Edit
			g, user:1, admin, *
			p, banned, *, policy, Watch, deny
			p, banned, *, policy, Edit, deny
			g, user:1, banned, comic:2
			g, user:2, viewer, comic:1`))
		rows, err := w.Rows(t.Context(), chief, RowQuery{Type: "g"}, Page{Limit: 10})
		must(t, err)
		if got := mapped(rows.Items, func(row *Row) string { return row.Domain.Name }); !slices.Equal(got, []string{"*", "comic:1"}) {
			t.Errorf("%s: they see grants in %v", name, got)
		}
		for domain, may := range map[string]bool{"comic:1": true, "comic:2": false, "*": false} {
			if _, err := w.Change(t.Context(), chief, Change{Add: m.parse("p, user:2, " + domain + ", comic, Edit")}); (err == nil) != may {
				t.Errorf("%s: a change in %s gives %v", name, domain, err)
			}
		}
	}
}

func TestTheLastAdministratorIsCountedWithDeniesAndSupers(t *testing.T) {
	const second = "\np, user:2, *, policy, Edit"
	for _, c := range []struct {
		name, model, policy, add, remove string
		want                             error
	}{
		{"a deny of their own right", "rbac with all", "", "p, user:root, *, policy, *, deny", "", ErrLockout},
		{"a deny in one domain", "star with denies", "", "p, user:root, comic:1, policy, Edit, deny", "", ErrLockout},
		{"the other is banned", "star with denies", second + "\np, banned, *, *, *, deny\ng, user:2, banned, *", "", rootRow, ErrLockout},
		{"the other is not banned", "star with denies", second + "\np, banned, *, *, *, deny", "", rootRow, nil},
		{"a super by name is left", "super by name", "\np, viewer, comic:1, comic, Watch", "", rootRow, nil},
		{"a deny anywhere stops that super", "super by name", "\np, viewer, comic:1, comic, Watch, deny", "", rootRow, ErrLockout},
		{"a super by role is left", "default with wildcards", "\ng, user:2, role4, *", "", rootRow, nil},
		{"nobody has the super role", "default with wildcards", "", "", rootRow, ErrLockout},
		{"the policy leaves its group", "rbac with all", "\ng2, policy, shelf\np, user:root, *, shelf, Edit\np, user:4, *, comic, Edit, deny", "", rootRow + "\ng2, policy, shelf", ErrLockout},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := modelNamed(c.model)
			w := m.world(t)
			w.reset(m.parse(rootRow + c.policy))
			if _, err := w.Change(t.Context(), root, Change{Add: m.parse(c.add), Remove: m.parse(c.remove)}); !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

func TestADomainsEditorCannotRemoveTheRowThatASuperNeeds(t *testing.T) {
	m := modelNamed("super by name")
	w := m.world(t)
	own := m.parse("p, user:1, comic:1, policy, Edit")
	w.reset(append(m.parse("p, user:2, comic:2, comic, Edit, neither"), own...))
	if _, err := w.Change(t.Context(), chief, Change{Remove: own}); !errors.Is(err, fault.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

func TestABanInATableBindsAnEditor(t *testing.T) {
	m := modelNamed("default with denies")
	w := newWorld(t)
	w.sql("CREATE TABLE bans (user_id BIGINT, comic_id BIGINT, level BIGINT)")
	department := matcher.Domain[int64]("department", "departments")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id")
	w.start(sekisho.Config{Model: m.text(), Kinds: []matcher.AnyKind{comic}, Everyone: "anyone", TableGrants: []matcher.TableGrant{
		matcher.Table("bans").User("user_id").RoleByValue("level", map[any]string{1: "unseeing", 2: "deposed"}).On(comic, "comic_id"),
	}})
	w.DomainEditors = true
	w.reset(m.parse(rootRow + ofDepartment1 + `
		p, user:2, *, policy, Edit
		p, unseeing, *, comic, Watch, deny
		p, deposed, *, policy, Edit, deny`))
	try := func(caller, add, remove string) error {
		return failure(w.Change(t.Context(), caller, Change{Options: Options{DryRun: true}, Add: m.parse(add), Remove: m.parse(remove)}))
	}
	attempts := func() []error {
		return []error{try(chief, "p, user:3, department:1, comic, Watch", ""), try("user:2", "p, user:3, *, comic, Watch", ""), try(root, "", rootRow)}
	}
	must(t, errors.Join(attempts()...))
	w.sql("INSERT INTO bans VALUES (1, 2, 1), (2, 2, 2)")
	for i, err := range attempts() {
		if want := []error{fault.ErrDenied, fault.ErrDenied, ErrLockout}[i]; !errors.Is(err, want) {
			t.Errorf("attempt %d gives %v, want %v", i, err, want)
		}
	}

	outcome, err := w.Change(t.Context(), root, Change{Options: Options{DryRun: true}, Add: m.parse("p, anyone, comic:1, comic, Watch, deny")})
	must(t, err)
	if want := "this change denies [comic, Watch] in comic:1 to everyone"; outcome.Preview.CountedAll || !strings.HasPrefix(outcome.Warnings[0], want) {
		t.Errorf("a deny for everyone draws %q", outcome.Warnings)
	}
}
