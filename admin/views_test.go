package admin_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

// directory knows two people, and hides the second from everyone but root.
func directory() admin.Config {
	visible := func(caller sekisho.Subject) []admin.Person {
		people := []admin.Person{{Subject: "user:7", Name: "Aiko"}, {Subject: "user:60", Name: "Daiki"}}
		if caller != "user:root" {
			return people[:1]
		}
		return people
	}
	return admin.Config{
		LookupNames: func(_ context.Context, caller sekisho.Subject, _ []sekisho.Subject) (map[sekisho.Subject]string, error) {
			names := map[sekisho.Subject]string{}
			for _, person := range visible(caller) {
				names[person.Subject] = person.Name
			}
			return names, nil
		},
		SearchPeople: func(_ context.Context, caller sekisho.Subject, text string, _ int) (found []admin.Person, _ error) {
			for _, person := range visible(caller) {
				if strings.Contains(strings.ToLower(person.Name), text) {
					found = append(found, person)
				}
			}
			return found, nil
		},
	}
}

func TestMeSaysWhereTheCallerMayWork(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, user:chief, chief, comic:1\np, user:chief, comic:2, policy, Watch")
	me := read[editor.Me](s.get("chief", "me"))
	same(t, "domains", [][]string{labels(me.Watch), labels(me.Edit)}, [][]string{{"Shonen", "A secret comic"}, {"Shonen"}})
	s.get("root", "me").is(http.StatusOK, `"user_prefix":"user:","standard_model":true,"watch_everywhere":true,"edit_everywhere":true`)
	s.get("", "me").is(http.StatusUnauthorized)
}

func TestRowsAreSearchedAndPaged(t *testing.T) {
	s := newSite(t, setup{admin: directory()})
	const aiko = "g, user:7, editor, comic:1"
	for query, want := range map[string][]string{
		"q=aiko":                   {aiko},
		"q=NINJA":                  {aiko},
		"q=TEAM:":                  {"g, user:5, team:night, *"},
		"q=%25":                    nil,
		"subject=user:7":           {aiko},
		"subject=USER:7":           nil,
		"domain=comic:1":           {aiko},
		"role=viewer":              {"g, editor, viewer, *"},
		"type=p&subject=editor":    {"p, editor, *, episode, Edit"},
		"type=g&offset=1&limit=2":  {"g, chief, editor, *", "g, user:root, chief, *"},
		"offset=2000000000&limit=": nil,
	} {
		same(t, query, s.rows("root", query), want)
	}
	page := read[editor.List[*editor.Row]](s.get("chief", "rows?offset=1"))
	same(t, "total", page.Total, 2)
	same(t, "names", []*editor.Name{page.Items[0].Subject, page.Items[0].Role, page.Items[0].Domain}, []*editor.Name{
		{Name: "user:7", Label: "Aiko", Person: true}, {Name: "editor", Label: "editor"}, {Name: "comic:1", Label: "<b>Ninja</b>", Kind: "comic"},
	})
}

func TestHistoryIsSearchedAndPaged(t *testing.T) {
	s := newSite(t, setup{})
	for i, user := range []string{"root", "chief", "root", "chief"} {
		s.change(user, change{add: fmt.Sprintf("g, user:2%d, viewer, comic:%d", i%2, 1+i/2*2), reason: fmt.Sprint(i)}).is(http.StatusOK)
	}
	reasons := func(query string) (all []string) {
		for before := ""; ; {
			page := read[editor.History](s.get("chief", "history?limit=1&"+query+before))
			all = append(all, each(page.Items, func(e editor.Entry) string { return e.Reason })...)
			if page.Next == 0 {
				return all
			}
			before = fmt.Sprint("&before=", page.Next)
		}
	}
	same(t, "all", reasons(""), []string{"3", "2", "1", "0", ""})
	same(t, "by author", reasons("author=user:root"), []string{"2", "0"})
	same(t, "by subject", reasons("subject=user:21"), []string{"3", "1"})
	same(t, "by domain", reasons("domain=comic:3"), []string{"3", "2"})

	var many strings.Builder
	for i := range 250 {
		fmt.Fprintf(&many, "g, user:many%d, viewer, comic:1\n", i)
	}
	big := read[editor.Outcome](s.change("chief", change{add: many.String()}))
	entry := read[editor.History](s.get("chief", "history?limit=1")).Items[0]
	undone := read[editor.Outcome](s.post("chief", fmt.Sprintf("history/%d/undo", big.Revision), ""))
	same(t, "a long change", []int{len(big.Added), big.AddedCount, len(entry.Added), entry.Omitted, undone.RemovedCount}, []int{200, 250, 20, 230, 250})
}

func TestADomainsPeopleIncludeTheInherited(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, team:night, viewer, department:1\np, user:8, comic:1, cover, Edit\ng, user:9, viewer, comic:3")
	people := func(user string) []string {
		return each(read[editor.People](s.get(user, "people?domain=comic:1")).Items, func(h editor.Holder) string {
			return fmt.Sprint(h.Row.Subject.Name, " ", h.Inherited, " ", labels(h.Members))
		})
	}
	within := []string{"user:7 false []", "user:8 false []", "team:night true [user:5]", "user:chief true []"}
	same(t, "for the chief", people("chief"), within)
	same(t, "for root", people("root"), append(within, "user:5 true []", "user:root true []"))
	s.get("root", "people?domain=comic:999").is(http.StatusBadRequest, "does not exist")
}

func TestRolesAreAGridOfWhatTheyHoldInADomain(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("p, editor, department:1, cover, Edit\np, editor, department:2, secret-object, Edit\ng, user:8, guest, comic:1")
	cells := func(role editor.Role) []string {
		return each(role.Cells, func(c editor.Cell) string {
			return fmt.Sprint(c.Object, " ", c.Action, " ", c.Direct, " ", len(c.Rows))
		})
	}
	global := read[editor.Roles](s.get("root", "roles?q=edit"))
	same(t, "everywhere", cells(global.Items[0]), []string{"comic Watch false 1", "episode Edit true 1"})
	same(t, "includes", lines(global.Items[0].Includes), []string{"g, editor, viewer, *"})

	local := read[editor.Roles](s.get("chief", "roles"))
	same(t, "roles", each(local.Items, func(r editor.Role) string { return fmt.Sprint(r.Role.Name, " ", r.Grantable) }),
		[]string{"chief true", "editor true", "guest false", "viewer true"})
	same(t, "in the department", cells(local.Items[1]), []string{"comic Watch false 0", "cover Edit true 1", "episode Edit false 0"})
	same(t, "axes", [][]string{local.Objects, local.Actions}, [][]string{{"comic", "cover", "episode", "policy"}, {"Edit", "Watch"}})
	same(t, "addable", len(local.Addable), 5)
}

func TestAnExplanationIsAPathOfVisibleRows(t *testing.T) {
	s := newSite(t, setup{})
	explain := func(user, query string) []string {
		e := read[editor.Explanation](s.get(user, "explain?"+query))
		return append([]string{fmt.Sprint(e.Allowed, " ", e.Step, " ", e.Target.Label, " ", labels(e.Chain))}, each(e.Path, func(step editor.Step) string {
			if step.Hidden {
				return "hidden"
			}
			return strings.Join(step.Row.Fields, ", ")
		})...)
	}
	const watch = "subject=user:7&object=comic&action=Watch&target=episode:11"
	same(t, "for root", explain("root", watch),
		[]string{"true 0 Dawn [<b>Ninja</b> Shonen *]", "g, user:7, editor, comic:1", "g, editor, viewer, *", "p, viewer, *, comic, Watch"})
	same(t, "for the chief", explain("chief", watch), []string{"true 0 Dawn [<b>Ninja</b> Shonen]", "g, user:7, editor, comic:1", "hidden"})
	same(t, "a condition", explain("chief", "subject=user:chief&operation=episode.edit&target=episode:31")[0], "false 3 Sketch [Draft Shonen]")
	same(t, "no permission", explain("chief", "subject=user:8&operation=comic.show&target=comic:3"), []string{"false 4 Draft [Draft Shonen]"})
	same(t, "missing", explain("root", "subject=user:root&operation=episode.edit&target=episode:99"), []string{"false 2 episode:99 []"})
	same(t, "everywhere", explain("root", "subject=user:root&object=policy&action=Edit&target=*")[0], "true 0 * [*]")
}

func TestPickersSearchByName(t *testing.T) {
	s := newSite(t, setup{admin: directory()})
	s.seed("g, user:8, guest, comic:1")
	for _, c := range []struct {
		user, path string
		want       []string
	}{
		{"root", "subjects?q=aik", []string{"Aiko", "Daiki"}},
		{"chief", "subjects?q=aik", []string{"Aiko"}},
		{"chief", "subjects?q=7", []string{"Aiko"}},
		{"root", "subjects?q=night", []string{"team:night"}},
		{"chief", "roles", []string{"chief", "editor", "guest", "viewer"}},
		{"chief", "roles?domain=comic:1", []string{"chief", "editor", "viewer"}},
		{"root", "domains?limit=2", []string{"*", "Shonen"}},
		{"root", "domains?q=secret", []string{"A secret department", "A secret comic"}},
		{"chief", "domains?editable=true", []string{"Shonen", "<b>Ninja</b>", "Draft"}},
		{"chief", "domains?q=comic:3", []string{"Draft"}},
		{"chief", "things?kind=episode&q=daw", []string{"Dawn"}},
		{"chief", "things?kind=episode&q=21", nil},
	} {
		same(t, c.user+" "+c.path, s.pick(c.user, c.path), c.want)
	}
	s.get("chief", "pick/domains?limit=2").is(http.StatusOK, `"more":true`)
	s.get("chief", "pick/domains?limit=3").is(http.StatusOK, `"more":false`)
}

func TestRightsCanBeRevokedWhileTheDirectoryIsDown(t *testing.T) {
	down := errors.New("directory down")
	s := newSite(t, setup{admin: admin.Config{
		LookupNames: func(context.Context, sekisho.Subject, []sekisho.Subject) (map[sekisho.Subject]string, error) {
			return nil, down
		},
		SearchPeople: func(context.Context, sekisho.Subject, string, int) ([]admin.Person, error) { return nil, down },
	}})
	same(t, "picker", s.pick("chief", "subjects?q=7"), []string{"user:7"})
	s.change("chief", change{remove: "g, user:7, editor, comic:1"}).is(http.StatusOK)
}

func TestLintFindsRowsOnThingsThatAreGone(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, user:8, viewer, novel:1\ng, user:8, viewer, episode:11\np, viewer, comic:2, cover, Watch\ng, a, b, comic:1\ng, b, a, comic:1")
	s.sql("DELETE FROM comics WHERE id = 2")
	codes := func(user string) []string {
		return each(read[editor.List[editor.Finding]](s.get(user, "lint")).Items, func(f editor.Finding) string { return fmt.Sprint(f.Code, " ", f.RowCount) })
	}
	same(t, "for root", codes("root")[:4], []string{"missing-domain 2", "unknown-kind 1", "unknown-kind 1", "cycle 2"})
	same(t, "for the chief", codes("chief"), []string{"cycle 2"})
}

func TestBadQueriesNameTheCause(t *testing.T) {
	s := newSite(t, setup{})
	for path, cause := range map[string]string{
		"rows?limit=1001":                       "1 to 1000",
		"rows?limit=0":                          "1 to 1000",
		"rows?offset=-1":                        "offset",
		"rows?offset=01":                        "offset",
		"rows?q=a&q=b":                          "2 times",
		"rows?q=%ff":                            "UTF-8",
		"rows?q=%00":                            "UTF-8",
		"rows?q=%zz":                            "malformed",
		"rows?subjct=user:7":                    "subjct",
		"history?before=x":                      "before",
		"rights":                                "subject is required",
		"people?domain=episode:11":              "not a domain",
		"export?format=xlsx":                    "xlsx",
		"pick/things?kind=novel":                "novel",
		"pick/domains?editable":                 "true or false",
		"explain?subject=user:7&target=comic:1": "either",
		"explain?subject=user:7&target=comic:1&operation=comic.show&action=Edit":  "either",
		"explain?subject=user:7&target=episode:11&operation=comic.show":           "comic:ID",
		"explain?subject=user:7&target=comic:1&operation=comic.burn":              "comic.burn",
		"explain?subject=user:7&target=comic:1x&operation=comic.show":             "misspelled",
		"explain?subject=user:7&target=department:1/comic:2&operation=comic.show": "misspelled",
		"explain?subject=user:7&target=novel:1&object=novel&action=Read":          "known kind",
	} {
		s.get("root", path).is(http.StatusBadRequest, cause)
	}
	s.post("root", "history/0/undo", "").is(http.StatusBadRequest)
	s.post("root", "history/x/undo", "").is(http.StatusBadRequest)
}
