package lists

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const mixedEpisodes = "11 12 13 21"

// peekingShelf reads from its hook.
type peekingShelf struct {
	ID   int64
	Seen string `gorm:"-"`
}

func (peekingShelf) TableName() string { return "shelves" }

func (s *peekingShelf) AfterFind(tx *gorm.DB) error {
	s.Seen = found[listEpisode](tx)
	return nil
}

// wantFiltered reads in each way that GORM has, through a handle of the mixed user's.
func wantFiltered(t *testing.T, v *gorm.DB) {
	ctx, quoted := t.Context(), v.Statement.Quote
	value := func(err error, got any) string {
		if err != nil {
			return "error: " + err.Error()
		}
		return fmt.Sprint(got)
	}
	var count int64
	var ids []int64
	var episodes, batch []listEpisode
	var comics []listComic
	model := func() *gorm.DB { return v.Model(&listEpisode{}) }

	wantRead(t, "Find", found[listEpisode](v), mixedEpisodes)
	wantRead(t, "another kind", found[listComic](v), "1")
	wantRead(t, "no kind", found[shelf](v.Where("episodes > 0").Order("shelves.episodes, episodes")), "1 2 3")
	wantRead(t, "Or", found[listEpisode](v.Where("id = 31").Or("episodes.id = 21")), "21")
	wantRead(t, "a group", found[listEpisode](v.Where(v.Where("id = 31").Or("id = 21")).Or("title = 'episodes'")), "21")
	wantRead(t, "Unscoped", found[listEpisode](v.Unscoped()), mixedEpisodes)
	wantRead(t, "a page", found[listEpisode](v.Order("id").Limit(2).Offset(2)), "13 21")
	wantRead(t, "locking", found[listEpisode](v.Clauses(clause.Locking{Strength: "UPDATE"})), mixedEpisodes)
	wantRead(t, "First", value(nil, v.First(&listEpisode{}, 31).Error), gorm.ErrRecordNotFound.Error())
	wantRead(t, "Pluck", value(model().Order("id").Pluck("id", &ids).Error, &ids), "&[11 12 13 21]")
	wantRead(t, "Scan", value(v.Table("comics").Select("id AS comics").Scan(&ids).Error, &ids), "&[1]")
	wantRead(t, "Group", value(model().Group("comic_id").Order("comic_id").Pluck("count(*)", &ids).Error, &ids), "&[3 1]")
	err := model().Select("max(id)").Row().Scan(&count)
	wantRead(t, "Row", value(err, count), "21")
	statement := model()
	err = statement.Count(&count).Error
	wantRead(t, "Count", value(err, count), "4")
	wantRead(t, "Find after Count", found[listEpisode](statement.Where("id = 31").Or("id = 21")), "21")
	err = v.FindInBatches(&batch, 3, func(tx *gorm.DB, _ int) error {
		episodes = append(episodes, batch...)
		wantRead(t, "the handle of a batch", found[listComic](tx), "1")
		return nil
	}).Error
	wantRead(t, "FindInBatches", spelled(episodes, err), mixedEpisodes)
	for _, table := range []string{"episodes", "episodes e", "episodes AS comics", quoted("episodes") + " " + quoted("My e"),
		"episodes e JOIN departments d ON d.id = 1", "episodes, (SELECT 1 AS one) one"} {
		err = v.Table(table).Count(&count).Error
		wantRead(t, table, value(err, count), "4")
	}
	err = v.Table("episodes e JOIN shelves s ON s.episode_id = e.id AND s.id > ?", 1).Count(&count).Error
	wantRead(t, "a table with arguments", value(err, count), "1")
	err = v.Table("x").Clauses(clause.From{Tables: []clause.Table{{Name: "episodes", Alias: "e"}}}).Count(&count).Error
	wantRead(t, "a FROM clause", value(err, count), "4")

	wantRead(t, "Joins", found[listEpisode](v.Joins("Comic")), "11(1) 12(1) 13(1) 21")
	wantRead(t, "InnerJoins", found[listEpisode](v.InnerJoins("Comic")), "11(1) 12(1) 13(1)")
	wantRead(t, "nested Joins", found[shelf](v.Joins("Episode.Comic")), "1(11(1)) 2(21) 3")
	wantRead(t, "a join with Or", found[shelf](v.Joins("Episode", v.Where("1 = ?", 1).Or("2 = ?", 2))), "1(11) 2(21) 3")
	wantRead(t, "a condition on a hidden row", found[shelf](v.Joins("Episode").Where(quoted("Episode.id")+" = 31")), "")
	wantRead(t, "a subquery in a join", found[shelf](v.Joins("Episode", v.Where(quoted("Episode.comic_id")+" IN (?)", v.Table("comics").Select("id")))), "1(11) 2 3")
	wantRead(t, "a joined subquery", found[shelf](v.Joins("JOIN (?) episodes ON episodes.id = episode_id", model())), "1 2")
	wantRead(t, "Preload", found[listEpisode](v.Preload("Comic")), "11(1) 12(1) 13(1) 21")
	wantRead(t, "Preload of a join", found[listEpisode](v.Joins("Comic").Preload("Comic")), "11(1) 12(1) 13(1) 21")
	wantRead(t, "Preload beyond a join", found[shelf](v.Joins("Episode").Preload("Episode.Comic")), "1(11(1)) 2(21) 3")
	wantRead(t, "a join in a Preload", found[shelf](v.Preload("Episode", func(q *gorm.DB) *gorm.DB { return q.Joins("Comic") })), "1(11(1)) 2(21) 3")
	wantRead(t, "many to many", found[shelf](v.Preload("Comics.Episodes")), "1(1(11 12 13)) 2 3")
	wantRead(t, "all associations", found[shelf](v.Preload(clause.Associations).Where("id > 1")), "2(21) 3")

	err = v.Model(&listComic{ID: 3}).Association("Episodes").Find(&episodes)
	wantRead(t, "Association", spelled(episodes, err), "")
	err = v.Model(&shelf{ID: 1}).Association("Comics").Find(&comics)
	wantRead(t, "Association, many to many", spelled(comics, err), "1")
	wantRead(t, "Association's Count", value(nil, v.Model(&shelf{ID: 1}).Association("Comics").Count()), "1")

	wantRead(t, "a subquery", found[shelf](v.Where("id > ? AND episode_id IN (?) AND id < ?", 0, model().Select("id"), 9)), "1 2")
	wantRead(t, "nested subqueries", found[shelf](v.Where("EXISTS (?)",
		model().Where("episodes.id = shelves.episode_id AND comic_id IN (?)", v.Table("comics").Select("id")))), "1")
	wantRead(t, "a derived table", found[listEpisode](v.Table("(?) AS episodes", model())), mixedEpisodes)
	wantRead(t, "Raw on other tables", found[shelf](v.Raw("SELECT id, episodes FROM shelves WHERE id < ?", 3)), "1 2")

	wantRead(t, "generics", spelled(gorm.G[listEpisode](v).Find(ctx)), mixedEpisodes)
	wantRead(t, "generic Joins", spelled(gorm.G[shelf](v).Joins(clause.LeftJoin.Association("Episode").As("e"), nil).Find(ctx)), "1(11) 2(21) 3")
	wantRead(t, "generic Joins of a subquery", spelled(gorm.G[shelf](v).Joins(clause.LeftJoin.AssociationFrom("Episode", gorm.G[listEpisode](v)),
		func(on gorm.JoinBuilder, joined, current clause.Table) error {
			on.Where("?.id = ?.episode_id", joined, current)
			return nil
		}).Find(ctx)), "1(11) 2(21) 3")
	wantRead(t, "generic Preload", spelled(gorm.G[shelf](v).Preload("Episode.Comic", nil).Find(ctx)), "1(11(1)) 2(21) 3")
	wantRead(t, "LimitPerRecord", spelled(gorm.G[listComic](v).Preload("Episodes", func(p gorm.PreloadBuilder) error {
		p.LimitPerRecord(2)
		return nil
	}).Find(ctx)), "1(12 13)")
	wantRead(t, "a generic subquery", spelled(gorm.G[shelf](v).Where("episode_id IN (?)", gorm.G[listEpisode](v).Select("id")).Find(ctx)), "1 2")

	var peeking peekingShelf
	err = v.Take(&peeking).Error
	wantRead(t, "a hook", value(err, peeking.Seen), mixedEpisodes)
	session := func(q *gorm.DB) *gorm.DB { return q.Session(&gorm.Session{}) }
	wantRead(t, "a scope that returns a session", found[listEpisode](v.Scopes(session)), mixedEpisodes)

	wantRead(t, "Raw", found[listEpisode](v.Raw("SELECT * FROM episodes")), misuse)
	wantRead(t, "Raw after a session", found[listEpisode](v.Raw("SELECT * FROM episodes").Scopes(session)), misuse)
	wantRead(t, "a join by hand", found[shelf](v.Joins("JOIN episodes e ON e.id = episode_id").Scopes(session)), misuse)
}

func TestVisibleFiltersEveryWayOfReading(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, authz := t.Context(), shelfWorld(t, db)
		Must(db.DB()).SetMaxOpenConns(1) // no read may need a second connection
		visible := func(db *gorm.DB) *gorm.DB { return authz.Visible(ctx, db, mixed, listView, openComic) }
		v, prepared := visible(db), &gorm.Session{PrepareStmt: true}
		for name, derived := range map[string]*gorm.DB{
			"itself":             v,
			"NewDB":              v.Where("1 = 0").Session(&gorm.Session{NewDB: true}),
			"WithContext":        v.WithContext(context.Background()),
			"Debug":              v.Debug(),
			"PrepareStmt":        v.Session(prepared),
			"PrepareStmt before": visible(db.Session(prepared)),
			"one after another":  authz.Visible(ctx, authz.Visible(ctx, db, mixed, listView), mixed, openComic),
		} {
			t.Run(name, func(t *testing.T) { wantFiltered(t, derived) })
		}
		in := func(name string) func(*gorm.DB) error {
			return func(tx *gorm.DB) error {
				t.Run(name, func(t *testing.T) { wantFiltered(t, tx.Session(&gorm.Session{})) })
				return nil
			}
		}
		Must(0, v.Transaction(in("Transaction")))
		Must(0, v.Transaction(func(tx *gorm.DB) error { return tx.Transaction(in("a nested transaction")) }))
		Must(0, v.Connection(in("Connection")))
		Must(0, db.Transaction(func(tx *gorm.DB) error { return in("made from a transaction")(visible(tx)) }))

		wantRead(t, "the host's handle", found[shelf](db.Joins("Episode.Comic")), "1(11(1)) 2(21(2)) 3(31(3))")
		wantRead(t, "a subquery in the host's handle", found[shelf](db.Where("episode_id IN (?)", v.Table("episodes").Select("id"))), "1 2")
		listExec(t, db, "UPDATE episodes SET title = 'x'")
	})
}

// duringBuild is a true condition that calls itself while its statement is being written.
type duringBuild func()

func (f duringBuild) Build(builder clause.Builder) {
	f()
	_, _ = builder.WriteString("1 = 1")
}

func TestVisibleRefusesWhatItCannotFilter(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			ctx, authz := t.Context(), shelfWorld(t, testdb.Open(t, url))
			db, counter := testdb.Counted(t, url)
			v := authz.Visible(ctx, db, mixed, listView, openComic)
			other := authz.Visible(ctx, db, "user:9", listView)
			shelves := func() *gorm.DB { return v.Model(&shelf{}) }
			in := func(subquery any) *gorm.DB { return shelves().Where("episode_id IN (?)", subquery) }
			joining := func(join clause.Join) *gorm.DB { return shelves().Clauses(clause.From{Joins: []clause.Join{join}}) }
			episodes, always := clause.Table{Name: "episodes"}, clause.Where{Exprs: []clause.Expression{gorm.Expr("1 = 1")}}
			refused := func(name string, run func() error) {
				t.Helper()
				counter.Reset()
				if err := run(); !errors.Is(err, sekisho.ErrMisuse) || counter.Queries() > 0 {
					t.Errorf("%s: got %v, after %d statements", name, err, counter.Queries())
				}
			}

			for name, query := range map[string]*gorm.DB{
				"Raw":                          v.Raw("SELECT * FROM episodes"),
				"Raw around a subquery":        v.Raw("SELECT * FROM (?) e", v.Table("episodes")),
				"Raw that writes":              v.Raw("DELETE FROM shelves"),
				"a join by hand":               shelves().Joins("LEFT JOIN episodes ON episodes.id = episode_id"),
				"a join to itself":             v.Table("episodes").Joins("JOIN episodes e ON 1 = 1"),
				"a join to the current table":  v.Table("episodes").Joins("JOIN ? e ON 1 = 1", clause.Table{Name: clause.CurrentTable}),
				"a right join":                 joining(clause.Join{Type: clause.RightJoin, Table: episodes, ON: always}),
				"a join with USING":            joining(clause.Join{Table: episodes, Using: []string{"id"}}),
				"a second table":               v.Table("shelves, episodes"),
				"a second table after a kind":  v.Table("episodes e, comics"),
				"a table in capitals":          v.Table("EPISODES"),
				"a table with its schema":      v.Table("main.episodes"),
				"a table expression":           v.Table("(SELECT * FROM episodes) e"),
				"an alias of ours":             v.Table("episodes sekisho_level_1"),
				"Where":                        shelves().Where("episode_id IN (SELECT id FROM episodes)"),
				"Select":                       shelves().Select("(SELECT max(title) FROM comics) AS id"),
				"Order":                        shelves().Order("(SELECT max(id) FROM comics)"),
				"Having":                       shelves().Group("id").Having("EXISTS (SELECT 1 FROM comics)"),
				"a join's conditions":          shelves().Joins("Episode", v.Where("EXISTS (SELECT 1 FROM comics)")),
				"the host's subquery":          in(db.Table("episodes").Select("id")),
				"the host's generic subquery":  in(gorm.G[listEpisode](db).Select("id")),
				"another subject's subquery":   in(other.Table("episodes").Select("id")),
				"a Raw subquery":               in(v.Raw("SELECT id FROM episodes")),
				"a subquery that fails":        in(v.Table("shelves, episodes").Select("episodes.id")),
				"a comment before the filter":  v.Table("episodes").Joins("JOIN shelves ON 1 = 1 -- all"),
				"a parenthesis":                v.Table("episodes").Where("1 = 1) OR (1 = 1"),
				"a union before the filter":    v.Table("episodes").Select("id").Joins("UNION SELECT id FROM shelves AS episodes"),
				"OR after a join's filter":     shelves().Joins("Episode").Joins("OR 1 = 1"),
				"OR after a subquery's filter": shelves().Where("id IN (? OR 1 = 1)", v.Table("episodes").Select("id")),
			} {
				query = query.Session(&gorm.Session{})
				refused(name, func() error { return query.Find(&[]shelf{}).Error })
				refused(name+", by Scan", func() error { return query.Scan(&[]shelf{}).Error })
				refused(name+", by Row", func() error { return query.Row().Scan(new(sql.NullString)) })
			}
			if err := v.Raw("SELECT * FROM (?) e", v.Table("episodes")).Find(&[]shelf{}).Error; err == nil || !strings.Contains(err.Error(), `Table("(?) t", subquery)`) {
				t.Errorf("Raw around a subquery names no remedy: %v", err)
			}
			refused("a scope that leaves the handle", func() error {
				return v.Scopes(func(*gorm.DB) *gorm.DB { return db.Model(&shelf{}).Preload("Episode") }).Find(&[]shelf{}).Error
			})
			if got := found[shelf](db.Where("episode_id IN (?)", v.Table("shelves, episodes").Select("episodes.id"))); got != misuse && !strings.HasPrefix(got, "error") {
				t.Errorf("a subquery that fails, in the host's statement: got %q", got)
			}

			meanwhile := duringBuild(func() {
				wantRead(t, "another subject's subquery, while their handle is at work", found[shelf](in(other.Table("episodes").Select("id"))), misuse)
			})
			wantRead(t, "the other handle's statement", found[shelf](other.Where(meanwhile)), "1 2 3")
			ownWhere := v.Table("episodes")
			ownWhere.Statement.Clauses["WHERE"] = clause.Clause{Builder: func(clause.Clause, clause.Builder) {}}
			wantRead(t, "a WHERE clause with a builder of its own", found[listEpisode](ownWhere), misuse)

			ran := false
			hooked := &listHooked{11, "x", &ran}
			for name, write := range map[string]func() error{
				"Create":        func() error { return v.Create(hooked).Error },
				"Save":          func() error { return v.Save(hooked).Error },
				"Update":        func() error { return v.Model(hooked).Update("title", "x").Error },
				"Delete":        func() error { return v.Delete(hooked).Error },
				"another table": func() error { return v.Create(&shelf{ID: 7, Episode: &listEpisode{ID: 77}}).Error },
				"Append":        func() error { return v.Model(&listComic{ID: 1}).Association("Episodes").Append(&listEpisode{ID: 31}) },
				"Exec":          func() error { return v.Exec("DELETE FROM episodes").Error },
				"a savepoint":   func() error { return v.Exec("SAVEPOINT a; DELETE FROM episodes").Error },
				"generics":      func() error { return gorm.G[listEpisode](v).Create(ctx, &listEpisode{ID: 77}) },
			} {
				refused(name, write)
			}
			if ran {
				t.Error("a hook of a write ran")
			}

			var loaded []shelf
			err := v.Where("id = 3").Preload("Episode", func(*gorm.DB) *gorm.DB { return db.Where("id = 31") }).Find(&loaded).Error
			if !errors.Is(err, sekisho.ErrMisuse) || allLoaded(loaded) != "3" {
				t.Errorf("a Preload that leaves the handle: %s, %v", allLoaded(loaded), err)
			}
		})
	}
}
