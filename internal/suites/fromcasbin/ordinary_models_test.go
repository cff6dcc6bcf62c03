package fromcasbin

import (
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/casbin/casbin/v2/util"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func listedComics(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, subject sekisho.Subject) (ids []ComicID, err error) {
	t.Helper()
	err = db.Table("comics").Scopes(EditComic.Scope(t.Context(), authz, subject)).Order("id").Pluck("id", &ids).Error
	return ids, err
}

func expectComics(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, subject sekisho.Subject, want ...ComicID) {
	t.Helper()
	got := Must(listedComics(t, db, authz, subject))
	if checked := Must(EditComic.Filter(t.Context(), authz, subject, 1, 2, 3, 4, 5, 6)); !slices.Equal(got, want) || !slices.Equal(checked, want) {
		t.Errorf("%s: the list has %v, checks allow %v, want %v", subject, got, checked, want)
	}
}

// comicsUnder starts an instance for editComic alone, with a policy.
func comicsUnder(t *testing.T, db *gorm.DB, config sekisho.Config, policy string) *sekisho.Authorizer {
	t.Helper()
	ExecAll(t, db, MangaTables+";"+MangaRows)
	config.Operations = []sekisho.AnyOperation{EditComic}
	authz := Start(t, db, config)
	Apply(t, authz, sekisho.Change{Add: RowsOf(policy)})
	return authz
}

func TestATableOfBansHidesRowsFromLists(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ExecAll(t, db, "CREATE TABLE bans (user_id BIGINT, department_id BIGINT); INSERT INTO bans VALUES (7, 1), (7, NULL), (NULL, 2)")
		bans := matcher.Table("bans").User("user_id").Role("banned").On(Department, "department_id")
		authz := comicsUnder(t, db, sekisho.Config{Model: DenyModel, TableGrants: []matcher.TableGrant{bans}}, `
			p, editor, *, comic, Edit, allow
			p, banned, *, comic, Edit, deny
			p, user:8, department:2, comic, Edit, deny
			g, user:7, editor, *
			g, user:8, editor, *`)
		// Comic 4 has no department, so no ban on one reaches it.
		expectComics(t, db, authz, "user:7", 2, 4)
		expectComics(t, db, authz, "user:8", 1, 3, 4)
		if who := Must(EditComic.WhoCan(t.Context(), authz, 1)); !slices.Equal(who, []sekisho.Subject{"editor", "user:8"}) {
			t.Errorf("who can: %v", who)
		}
		verdict := Must(EditComic.Explain(t.Context(), authz, "user:7", 1)).Verdicts[0]
		if !strings.Contains(verdict.Detail, "a row denies it") || verdict.Sources[0].Grant != verdict.Grants[0] || verdict.Sources[0].Table != "bans" {
			t.Errorf("the explanation does not lead to the ban: %+v", verdict)
		}
		ExecAll(t, db, "UPDATE bans SET department_id = 2 WHERE department_id = 1")
		expectComics(t, db, authz, "user:7", 1, 3, 4)
	})
}

func TestARowThatWouldGrantNothingBansNobody(t *testing.T) {
	db := testdb.SQLite(t)
	ExecAll(t, db, `CREATE TABLE wards (id text COLLATE NOCASE PRIMARY KEY); INSERT INTO wards VALUES ('ICU');
		CREATE TABLE charts (id integer PRIMARY KEY, ward_id text); INSERT INTO charts VALUES (1, 'ICU');
		CREATE TABLE bans (who text, ward_id text COLLATE NOCASE, chart_id integer, ends_at datetime);
		INSERT INTO bans VALUES ('exact', 'ICU', NULL, NULL), ('lax', 'icu', NULL, NULL), ('nowhere', NULL, 0, NULL),
			('ended', 'ICU', NULL, '0001-01-01 00:00:00+00:00'), ('on_chart', NULL, 1, NULL)`)
	ward := matcher.Domain[string]("ward", "wards")
	chart := matcher.Resource[int64]("chart", "charts").In(ward, "ward_id")
	read, visit := sekisho.Define("read", chart).Needs("chart", "read"), sekisho.Define("visit", ward).Needs("chart", "read")
	delegated, bans := sekisho.Delegate("delegated", chart, visit), matcher.Table("bans").User("who").Role("banned").Until("ends_at")
	authz := Start(t, db, sekisho.Config{
		Model: DenyModel, Everyone: "anyone", Operations: []sekisho.AnyOperation{read, visit, delegated},
		TableGrants: []matcher.TableGrant{bans.On(ward, "ward_id"), bans.On(chart, "chart_id")},
	})
	Apply(t, authz, sekisho.Change{Add: RowsOf(`
		p, anyone, *, chart, read, allow
		p, banned, *, chart, read, deny
		p, user:by_policy, chart:1, chart, read, deny`)})
	for user, want := range map[string][2]bool{
		"exact": {false, false}, "lax": {true, true}, "nowhere": {true, true}, "ended": {true, true}, "by_policy": {true, true}, "on_chart": {false, true},
	} {
		for i, op := range []*sekisho.Operation[int64]{read, delegated} {
			var listed int64
			Must(0, authz.Visible(t.Context(), db, sekisho.User(user), op).Table("charts").Count(&listed).Error)
			if allowed := Must(op.Can(t.Context(), authz, sekisho.User(user), 1)); allowed != want[i] || allowed != (listed == 1) {
				t.Errorf("%s, %s: allowed is %t, and %d are listed", user, op.Name(), allowed, listed)
			}
		}
	}
}

func TestAModelThatCannotBeListedNamesWhatIsInTheWay(t *testing.T) {
	const inChain = "within(domainOf(r.dom), p.dom)"
	for want, config := range map[string]sekisho.Config{
		`r.sub != "user:9"`:          {Model: ModelWith("m = ", `m = r.sub != "user:9" && `)},
		"regexMatch(r.dom, p.dom)":   {Model: ModelWith(inChain, "regexMatch(r.dom, p.dom)")},
		`!g(r.sub, "banned", "*")`:   {Model: ModelWith("m = ", `m = !g(r.sub, "banned", "*") && `)},
		"a second demand on the sub": {Model: ModelWith("m = ", `m = g(r.sub, "staff", "*") && `)},
		"a second demand on the dom": {Model: ModelWith("m = ", `m = r.dom == p.dom && `)},
		`r.act == "Watch" holds for`: {Model: ModelWith("m = ", `m = r.act == "Watch" || `)},
		"from a second field":        {Model: ModelWith("m = ", `m = r.sub == p.obj || `)},
		"eval(p.obj)":                {Model: ModelWith("r.obj == p.obj", "eval(p.obj)")},
		"too many ways":              {Model: ModelWith("m = ", "m = "+strings.Repeat(`(r.sub == "a" || r.act == "b") && `, 7))},
		"priority(p.eft)":            {Model: PriorityModel},
		"only Casbin's util.KeyMatch": {
			Model: rbacWithDomains, DomainMatching: map[string]func(string, string) bool{"g": util.KeyMatch2},
		},
	} {
		db := testdb.SQLite(t)
		if _, err := listedComics(t, db, comicsUnder(t, db, config, ""), "user:7"); !errors.Is(err, sekisho.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}

	db := testdb.SQLite(t)
	authz := comicsUnder(t, db, sekisho.Config{Model: strings.Replace(rbacWithDomains, "r.dom == p.dom", "keyMatch(r.dom, p.dom)", 1)}, `
		p, user:7, comic:1*, comic, Edit
		p, user:8, comic:*, comic, Edit`)
	expectComics(t, db, authz, "user:8", 1, 2, 3, 4)
	if _, err := listedComics(t, db, authz, "user:7"); !errors.Is(err, sekisho.ErrUnsupported) || !strings.Contains(err.Error(), `"comic:1*"`) {
		t.Errorf("got %v", err)
	}
}

func TestAListAsksTheHostsFunctionAnew(t *testing.T) {
	db := testdb.SQLite(t)
	var frozen atomic.Bool
	authz := comicsUnder(t, db, sekisho.Config{
		Model:     ModelWith("m = ", "m = open(r.act) && "),
		Functions: map[string]func(...any) (any, error){"open": func(...any) (any, error) { return !frozen.Load(), nil }},
	}, "p, user:7, comic:2, comic, Edit")
	expectComics(t, db, authz, "user:7", 2)
	frozen.Store(true)
	expectComics(t, db, authz, "user:7")
}

func TestASuperAdministrator(t *testing.T) {
	ctx, db := t.Context(), testdb.SQLite(t)
	authz := comicsUnder(t, db, sekisho.Config{Model: ModelWith("m = ", `m = g(r.sub, "root", "*") || `)}, "g, user:1, root, *")
	for range 2 { // with no permission at all, and with one
		expectComics(t, db, authz, "user:1", 1, 2, 3, 4)
		if who := Must(EditComic.WhoCan(ctx, authz, 1)); !slices.Equal(who, []sekisho.Subject{"root", "user:1"}) {
			t.Errorf("who can: %v", who)
		}
		Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:2, comic:2, comic, Edit")})
	}
	verdict := Must(EditComic.Explain(ctx, authz, "user:1", 1)).Verdicts[0]
	if !slices.Equal(verdict.Grants, RowsOf("g, user:1, root, *")) || verdict.Permission != (sekisho.Row{}) {
		t.Errorf("someone else's permission is no ground: %+v", verdict)
	}

	// To Casbin every row matches such a subject, and so does one that denies something else to someone else.
	for super, want := range map[string][]ComicID{`r.sub == "user:1"`: nil, `r.sub == "user:1" && p.eft == "allow"`: {1, 2, 3, 4}} {
		db := testdb.SQLite(t)
		authz := comicsUnder(t, db, sekisho.Config{Model: strings.Replace(DenyModel, "m = ", "m = "+super+" || ", 1)}, `
			p, user:2, *, comic, Edit, allow
			p, user:2, comic:2, episode, Edit, deny`)
		expectComics(t, db, authz, "user:1", want...)
	}
}

func TestADomainMatchingFunctionCounts(t *testing.T) {
	ctx, db := t.Context(), testdb.SQLite(t)
	model := strings.NewReplacer(PlainRows, PlainRows+", eft", AllowEffect, "!some(where (p.eft == deny))").Replace(rbacWithDomains)
	matching := func(rowType string, match func(string, string) bool) sekisho.Config {
		return sekisho.Config{Model: model, DomainMatching: map[string]func(string, string) bool{rowType: match}, Logger: Quiet}
	}
	var heard, unheard strings.Builder
	config := matching("g", util.KeyMatch)
	config.Logger = slog.New(slog.NewTextHandler(&unheard, nil))
	authz := Start(t, db, config)
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, bob, d1, doc, read, allow\np, banned, d1, doc, read, deny\ng, bob, banned, *")})
	if Must(authz.Enforce(ctx, "bob", "d1", "doc", "read")) || unheard.Len() > 0 {
		t.Errorf("bob is banned everywhere, and that needs no warning: %s", &unheard)
	}
	Start(t, db, sekisho.Config{Model: model, Logger: slog.New(slog.NewTextHandler(&heard, nil))})
	if !strings.Contains(heard.String(), "Config.DomainMatching") {
		t.Errorf("without the function the row draws no warning: %s", &heard)
	}

	// A function that fails must not pass for one that found no ban.
	failing := Start(t, db, matching("g", util.RegexMatch))
	if allowed, err := failing.Enforce(ctx, "bob", "d1", "doc", "read"); allowed || !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("got %v, %v", allowed, err)
	}

	resolving := matching("g", util.KeyMatch)
	resolving.Model = ""
	for want, config := range map[string]sekisho.Config{"is nil": matching("g", nil), "g2": matching("g2", util.KeyMatch), "domainOf": resolving} {
		if _, err := sekisho.New(ctx, db, config); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAModelThatNeverLooksAtAncestorsSaysSo(t *testing.T) {
	ctx, db := t.Context(), testdb.SQLite(t)
	ExecAll(t, db, MangaTables+";"+MangaRows)
	var heard strings.Builder
	config := sekisho.Config{Model: rbacWithDomains, Operations: []sekisho.AnyOperation{EditEpisode}, Logger: slog.New(slog.NewTextHandler(&heard, nil))}
	if _, err := sekisho.New(ctx, db, config); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "delegate to an operation on a comic") {
		t.Fatalf("got %v", err)
	}

	// The remedy works, and so does a policy with rows on the episodes themselves.
	inComic := sekisho.Define("episodes.edit", Comic).Needs("episode", "Edit")
	delegating := sekisho.Delegate("episode.edit", Episode, inComic)
	authz := Start(t, db, sekisho.Config{Model: rbacWithDomains, Operations: []sekisho.AnyOperation{delegating}})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, alice, comic:1, episode, Edit\np, bob, episode:21, episode, Edit")})
	Expect(t, Allow, delegating, authz, "alice", 11, 12)
	authz = Start(t, db, config)
	Expect(t, Allow, EditEpisode, authz, "bob", 21)
	verdict := Must(EditEpisode.Explain(ctx, authz, "alice", 11)).Verdicts[0]
	if !strings.Contains(heard.String(), "no row in its comic counts") || !slices.Equal(verdict.Chain, []string{"episode:11"}) {
		t.Errorf("the log has %q, and the explanation %+v", &heard, verdict)
	}
}

func TestARequestMayLackFields(t *testing.T) {
	for fields, c := range map[string]struct{ matcher, row string }{
		"sub, act":      {"r.sub == p.sub && r.act == p.act", "p, alice, read"},
		"obj, act":      {"r.obj == p.obj && r.act == p.act", "p, doc, read"},
		"act, dom, sub": {"r.sub == p.sub && r.dom == p.dom && r.act == p.act", "p, read, d1, alice"},
	} {
		authz := Start(t, testdb.SQLite(t), sekisho.Config{Model: "[request_definition]\nr = " + fields + "\n[policy_definition]\np = " + fields +
			"\n[policy_effect]\ne = " + AllowEffect + "\n[matchers]\nm = " + c.matcher})
		Apply(t, authz, sekisho.Change{Add: RowsOf(c.row)})
		for i, field := range []string{"sub", "dom", "obj", "act", "none"} {
			q := []string{"alice", "d1", "doc", "read", ""}
			q[i] = "other"
			if got := Must(authz.Enforce(t.Context(), q[0], q[1], q[2], q[3])); got == strings.Contains(fields, field) {
				t.Errorf("r = %s: %v gives %v", fields, q, got)
			}
		}
	}
}

func TestARuleThatCannotBeEvaluatedIsNotAdded(t *testing.T) {
	ctx, db := t.Context(), testdb.SQLite(t)
	config := sekisho.Config{Model: "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = rule, obj, act\n[policy_effect]\ne = " +
		AllowEffect + "\n[matchers]\nm = r.obj == p.obj && r.act == p.act && eval(p.rule)"}
	authz := Start(t, db, config)
	rule := func(text, object string) []sekisho.Row {
		return []sekisho.Row{Must(adapter.NewRow("p", text, object, "read"))}
	}
	for text, want := range map[string]string{"r.sub.Age > 18": "r.sub.Age reads a field", "r.who == 'a'": "r.who is not defined", "adult(r.sub)": "adult", "(r.sub": "parenthesis"} {
		if _, err := authz.Apply(ctx, sekisho.Change{Add: rule(text, "/data1")}); !errors.Is(err, sekisho.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	Apply(t, authz, sekisho.Change{Add: rule("keyMatch(r.sub, 'a*') && r.act in ('read', 'write') && true", "/data2")})

	// One that is stored already stops only the checks that come to it, and can be removed.
	Must(authz.Adapter().Apply(ctx, adapter.Change{Add: rule("r.sub.Age > 18", "/data1")}))
	if !Must(Start(t, db, config).Enforce(ctx, "alice", "*", "/data2", "read")) {
		t.Error("the sound rule does not allow")
	}
	Apply(t, authz, sekisho.Change{Remove: rule("r.sub.Age > 18", "/data1")})
}

func TestAPatternThatIsNoneDrawsAWarning(t *testing.T) {
	var heard strings.Builder
	authz := Start(t, testdb.SQLite(t), sekisho.Config{Logger: slog.New(slog.NewTextHandler(&heard, nil))})
	for row, want := range map[string]string{
		"p, boss, *, *, *":             "add a row for each value of obj",
		"g, user:*, viewer, comic:2":   "Config.Everyone",
		"g, user:7, viewer, comic:*":   "a domain that they all lie in",
		"p, viewer, *, /comics/:id, a": "keyMatch(r.obj, p.obj)",
		"g, user:7, viewer, *":         "",
		"p, viewer, *, comic, Watch":   "",
	} {
		heard.Reset()
		Apply(t, authz, sekisho.Change{Add: RowsOf(row)})
		if lines := strings.Count(heard.String(), "\n"); lines != min(len(want), 1) || !strings.Contains(heard.String(), want) {
			t.Errorf("%s: want %q once, got %q", row, want, &heard)
		}
	}
}
