package pages

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/matcher"
)

const (
	role        = "viewer"
	departments = 100
	// headed is the department of the subject who sees one.
	headed = 7
	// deletedEvery says which episodes are soft-deleted.
	deletedEvery = 97
)

type episode struct {
	ID        int64
	ComicID   *int64
	Title     string
	DeletedAt gorm.DeletedAt
}

func (e episode) key() int64 { return e.ID }

// Catalogue is episodes, scattered over a tenth as many comics, which are scattered over a hundred departments.
type Catalogue struct {
	list[episode]
	episodes, comics int
	prefix           string // of its tables
}

// Viewer is a subject of the catalogue. It holds its role on some comics, or else on a department, or else everywhere.
type Viewer struct {
	Subject    sekisho.Subject
	Comics     []int
	Department int
}

func (v Viewer) domains() (domains []string) {
	for _, comic := range v.Comics {
		domains = append(domains, world.Comic(comic))
	}
	switch {
	case domains != nil:
		return domains
	case v.Department != 0:
		return []string{world.Department(v.Department)}
	default:
		return []string{world.Everything}
	}
}

// Viewers returns a subject of each kind.
func (c *Catalogue) Viewers() []Viewer {
	spaced := func(count int) (comics []int) {
		for i := range count {
			comics = append(comics, 1+i*(c.comics/count))
		}
		return comics
	}
	return []Viewer{{Subject: "user:all"}, {Subject: "user:head", Department: headed}, {Subject: "user:few", Comics: spaced(5)}, {Subject: "user:many", Comics: spaced(c.comics / 2)}}
}

// OpenCatalogue fills the tables for so many episodes, unless they are there, and starts an instance on them.
func OpenCatalogue(ctx context.Context, db *gorm.DB, episodes int) (*Catalogue, error) {
	c := &Catalogue{episodes: episodes, comics: episodes / 10, prefix: fmt.Sprintf("pages%d_", episodes)}
	for _, t := range []table{
		{c.prefix + "departments", "id bigint PRIMARY KEY", "n", departments, nil},
		{
			c.prefix + "comics", "id bigint PRIMARY KEY, department_id bigint, title varchar(50), deleted_at timestamp NULL",
			"n, " + scatterSQL(departments) + ", concat('Comic ', n), NULL", c.comics, []string{"department_id"},
		},
		{
			c.prefix + "episodes", "id bigint PRIMARY KEY, comic_id bigint, title varchar(50), deleted_at timestamp NULL",
			fmt.Sprintf("n, %s, concat('Episode ', n), CASE WHEN n %% %d = 0 THEN CURRENT_TIMESTAMP END", scatterSQL(c.comics), deletedEvery),
			episodes, []string{"comic_id"},
		},
	} {
		if err := t.fill(ctx, db); err != nil {
			return nil, err
		}
	}
	department := matcher.Domain[int64]("department", c.prefix+"departments")
	comic := matcher.Domain[int64]("comic", c.prefix+"comics").In(department, "department_id").SoftDelete("deleted_at")
	view := sekisho.Define("episode.view", matcher.Resource[int64]("episode", c.prefix+"episodes").In(comic, "comic_id").SoftDelete("deleted_at")).
		Needs("episode", "View")

	rows := []sekisho.Row{sekisho.Permission(role, "*", "episode", "View")}
	for _, v := range c.Viewers() {
		for _, domain := range v.domains() {
			rows = append(rows, sekisho.Grant(v.Subject, role, domain))
		}
	}
	authz, err := start(ctx, db, c.prefix+"rules", sekisho.Config{Operations: []sekisho.AnyOperation{view}}, rows)
	c.list = list[episode]{db, c.prefix + "episodes", authz, view}
	return c, err
}

// start returns an instance whose policy, in a table of its own, has the rows.
func start(ctx context.Context, db *gorm.DB, table string, config sekisho.Config, rows []sekisho.Row) (_ *sekisho.Authorizer, err error) {
	if config.Adapter, err = adapter.New(ctx, db, adapter.Config{Table: table}); err != nil {
		return nil, err
	}
	config.CompareEvery = -1
	authz, err := sekisho.New(ctx, db, config)
	if err != nil {
		return nil, err
	}
	var stored int64
	if err = db.WithContext(ctx).Table(table).Count(&stored).Error; err == nil && stored != int64(len(rows)) {
		_, err = authz.Apply(ctx, sekisho.Change{Add: rows})
	}
	if err == nil {
		err = analyze(ctx, db, table)
	}
	if err != nil {
		return nil, errors.Join(err, authz.Close())
	}
	return authz, nil
}

// Close stops the instance, and leaves the tables.
func (l list[R]) Close() error { return l.authz.Close() }

// Case returns a page of what a subject sees.
func (c *Catalogue) Case(v Viewer, p Page) Case {
	sees, allowed := "everything", func(int) bool { return true }
	if v.Department != 0 {
		sees, allowed = "one department", func(comic int) bool { return scatter(comic, departments) == v.Department }
	} else if v.Comics != nil {
		held := map[int]bool{}
		for _, comic := range v.Comics {
			held[comic] = true
		}
		sees, allowed = report.Count(len(v.Comics))+" comics", func(comic int) bool { return held[comic] }
		if len(v.Comics) == c.comics/2 {
			sees = "half the comics"
		}
	}
	want := p.of(c.episodes, func(id int) bool { return id%deletedEvery != 0 && allowed(scatter(id, c.comics)) })
	return Case{sees, p, want, c.scope(v.Subject, p), c.byHand(c.forms(v), p)}
}

// Plain is the query of an application that trusts a list of comics: it reads no revision, and looks at no comic or department.
func (c *Catalogue) Plain(comics []int, p Page) Side {
	where := "t.comic_id IN (" + spell(comics) + ")"
	return Side{"a plain list": func(ctx context.Context) ([]int64, error) { return c.read(c.query(ctx, p).Where(where)) }}
}

func spell(ids []int) string {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = strconv.Itoa(id)
	}
	return strings.Join(texts, ",")
}

// forms returns the ways to write a subject's list by hand, with knowledge of the data. Like the scope,
// each leaves out deleted rows and those with a missing parent. IDs are ready as text, at no cost.
func (c *Catalogue) forms(v Viewer) map[string]form {
	var (
		comics     = c.prefix + "comics c"
		comic      = comics + " ON c.id = t.comic_id AND c.deleted_at IS NULL"
		department = " LEFT JOIN " + c.prefix + "departments d ON d.id = c.department_id"
		rooted     = "(d.id IS NOT NULL OR c.department_id IS NULL)"
		sound      = " FROM " + comics + department + " WHERE c.deleted_at IS NULL AND " + rooted
		probe      = "(SELECT 1 FROM " + comics + " WHERE c.id = t.comic_id AND c.deleted_at IS NULL AND " +
			"(c.department_id IS NULL OR c.department_id IN (SELECT id FROM " + c.prefix + "departments))) IS NOT NULL"
		in = " IN (" + spell(v.Comics) + ")"
	)
	switch {
	case v.Department != 0:
		headed := fmt.Sprintf(" JOIN %sdepartments d ON d.id = c.department_id AND d.id = %d", c.prefix, v.Department)
		its := "c.id FROM " + comics + headed + " WHERE c.deleted_at IS NULL"
		return map[string]form{
			"a join":              {"", "JOIN " + comic + headed, ""},
			"a set of comics":     {"", "", "(t.comic_id IN (SELECT " + its + ")) IS TRUE"},
			"an array of comics":  {"postgres", "", "t.comic_id = ANY(ARRAY(SELECT " + its + "))"},
			"a join in row order": {"mysql", "STRAIGHT_JOIN " + comic + headed, ""},
			"a derived table":     {"mysql", "STRAIGHT_JOIN (SELECT DISTINCT " + its + " LIMIT 100000000) c ON c.id = t.comic_id", ""},
		}
	case v.Comics == nil:
		return map[string]form{
			"a join":     {"", "LEFT JOIN " + comic + department, "(c.id IS NOT NULL OR t.comic_id IS NULL) AND " + rooted},
			"a subquery": {"", "", "(t.comic_id IS NULL OR " + probe + ")"},
		}
	case len(v.Comics) < Size:
		return map[string]form{
			"a join":             {"", "JOIN " + comic + department, "c.id" + in + " AND " + rooted},
			"a list and a join":  {"", "JOIN " + comic + department, "t.comic_id" + in + " AND " + rooted},
			"a list and a set":   {"", "", "t.comic_id" + in + " AND (t.comic_id IN (SELECT c.id" + sound + " AND c.id" + in + ")) IS TRUE"},
			"a subquery":         {"", "", "t.comic_id" + in + " AND " + probe},
			"an array of comics": {"postgres", "", "t.comic_id = ANY(ARRAY(SELECT c.id" + sound + " AND c.id" + in + "))"},
		}
	}
	grant := fmt.Sprintf("g.ptype = 'g' AND g.v0 = '%s' AND g.v1 = 'viewer' AND g.v2 = concat('comic:', t.comic_id)", v.Subject)
	return map[string]form{
		"a list in row order":   {"mysql", "STRAIGHT_JOIN " + comic + department, "t.comic_id + 0" + in + " AND " + rooted},
		"a join of the grants":  {"mysql", "STRAIGHT_JOIN " + c.prefix + "rules g ON " + grant + " STRAIGHT_JOIN " + comic + department, rooted},
		"a list and a subquery": {"postgres", "", "t.comic_id + 0 = ANY('{" + spell(v.Comics) + "}') AND " + probe},
		"a lookup of the grant": {"", "", "(SELECT 1 FROM " + c.prefix + "rules g WHERE " + grant + " LIMIT 1) IS NOT NULL AND " + probe},
	}
}
