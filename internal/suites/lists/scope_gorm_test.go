package lists

import (
	"errors"
	"slices"
	"sync"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestNoConditionOfTheCallersEscapesAScope(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		scope := listView.Scope(t.Context(), listWorld(t, db), "user:7")
		for _, c := range []struct {
			name       string
			conditions func(*gorm.DB) *gorm.DB
			want       []int64
		}{
			{"Or", func(q *gorm.DB) *gorm.DB { return q.Where("id = 21").Or("id = 11") }, []int64{11}},
			{"Or, the other way", func(q *gorm.DB) *gorm.DB { return q.Where("id = 11").Or("id = ?", 21) }, []int64{11}},
			{"Or alone", func(q *gorm.DB) *gorm.DB { return q.Or("id IN ?", []int{12, 21}) }, []int64{12}},
			{"Not", func(q *gorm.DB) *gorm.DB { return q.Not("id = 11") }, []int64{12, 13}},
			{"a string", func(q *gorm.DB) *gorm.DB { return q.Where("id = 21 OR id = 11") }, []int64{11}},
			{"a string that GORM leaves bare", func(q *gorm.DB) *gorm.DB { return q.Where("id = 21\nOR(id = 11)") }, []int64{11}},
			{"named arguments", func(q *gorm.DB) *gorm.DB { return q.Where("id = @a or id = @b", map[string]any{"a": 21, "b": 13}) }, []int64{13}},
			{"groups", func(q *gorm.DB) *gorm.DB { return q.Where(db.Where("id = 21").Or("id = 12")).Or(db.Where("id = 31")) }, []int64{12}},
		} {
			later := func(q *gorm.DB) *gorm.DB { return q.Scopes(c.conditions) }
			session := func(q *gorm.DB) *gorm.DB { return q.Session(&gorm.Session{}) }
			for _, start := range []*gorm.DB{db, session(db.Unscoped())} { // GORM's soft deletion regroups the conditions
				listExpect(t, c.name+" before", c.conditions(start).Scopes(scope), c.want...)
				listExpect(t, c.name+" after", c.conditions(start.Scopes(scope)), c.want...)
				listExpect(t, c.name+" after a direct call", c.conditions(scope(start)), c.want...)
				listExpect(t, c.name+" in a later scope", start.Scopes(scope, c.conditions), c.want...)
				listExpect(t, c.name+" in a scope's scope", start.Scopes(scope, later), c.want...)
				listExpect(t, c.name+" among sessions", start.Scopes(session, scope, session, c.conditions, session), c.want...)
			}
		}
	})
}

func TestAScopeFitsEveryWayOfReading(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, authz := t.Context(), listWorld(t, db)
		listApply(t, authz, sekisho.Grant("chief", "viewer", "department:1"))
		scope := listView.Scope(ctx, authz, "chief")
		all := []int64{11, 12, 13, 31}
		episodes := db.Model(&listEpisode{}).Scopes(scope).Order("episodes.id").Session(&gorm.Session{})
		same := func(name string, err error, got []int64, want ...int64) {
			t.Helper()
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%s: got %v, %v; want %v", name, got, err, want)
			}
		}

		listExpect(t, "a page", episodes.Limit(2).Offset(2), 13, 31)
		listExpect(t, "a page for everywhere", db.Scopes(listOfficial.Scope(ctx, authz, "user:9")).Order("id").Limit(2).Offset(2), 13, 21)
		listExpect(t, "an association's join", episodes.Joins("Comic"), all...)
		listExpect(t, "a join", episodes.Joins("JOIN comics ON comics.id = episodes.comic_id AND comics.title <> ?", "NIGHTS"), 11, 12, 13)
		listExpect(t, "locking", episodes.Clauses(clause.Locking{Strength: "UPDATE"}), all...)
		listExpect(t, "two scopes", episodes.Scopes(listOfficial.Scope(ctx, authz, "user:9")), 11, 12, 13)
		listExpect(t, "one scope twice", episodes.Scopes(scope), all...)
		listExpect(t, "a subquery", db.Where("title = ? AND id IN (?) AND id > ?", "a", episodes.Select("id"), 11), 31)
		listExpect(t, "a derived table", db.Table("(?) AS episodes", episodes), all...)
		listExpect(t, "a parent's scope in a subquery",
			db.Where("comic_id IN (?)", db.Table("comics").Select("id").Scopes(listViewComic.Scope(ctx, authz, "chief"))), all...)
		quoted := db.Statement.Quote
		for _, table := range []string{"episodes", "episodes e", "episodes AS comics", "episodes as E", quoted("episodes") + " " + quoted("My e"),
			"episodes e JOIN departments d ON d.id = 1", "episodes, (SELECT 1 AS one) one"} {
			var count int64
			err := db.Table(table).Scopes(scope).Count(&count).Error
			same(table, err, []int64{count}, 4)
		}
		var ids []int64
		err := db.Table("x").Clauses(clause.From{Tables: []clause.Table{{Name: "episodes", Alias: "e"}}}).Scopes(scope).Order("id").Pluck("id", &ids).Error
		same("a FROM clause", err, ids, all...)

		var count, id int64
		statement := db.Model(&listEpisode{}).Scopes(scope)
		err = statement.Count(&count).Error
		same("Count", err, []int64{count}, 4)
		listExpect(t, "Find after Count", statement.Where("id = 21").Or("id = 31"), 31)
		err = episodes.Select("id").Scan(&ids).Error
		same("Scan", err, ids, all...)
		err = episodes.Select("id").Where("id > 13").Row().Scan(&id)
		same("Row", err, []int64{id}, 31)
		err = db.Table("episodes").Scopes(scope).Group("comic_id").Order("comic_id").Pluck("count(*)", &ids).Error
		same("Group", err, ids, 3, 1)
		if err := episodes.First(&listEpisode{}, 21).Error; !errors.Is(err, gorm.ErrRecordNotFound) {
			t.Errorf("First found another's episode: %v", err)
		}

		var batch, found []listEpisode
		err = db.Scopes(scope).FindInBatches(&batch, 3, func(tx *gorm.DB, _ int) error {
			found = append(found, batch...)
			return tx.Model(&batch[0]).Update("title", "seen").Error // this handle is free of the scope
		}).Error
		same("FindInBatches", err, listIDs(found), all...)
		found, err = gorm.G[listEpisode](db).Scopes(func(s *gorm.Statement) { scope(s.DB) }).Where("id = 21").Or("id = 31").Find(ctx)
		same("generics", err, listIDs(found), 31)
		err = db.Model(&listComic{ID: 2}).Scopes(scope).Association("Episodes").Find(&found)
		same("Association", err, listIDs(found))

		var comics []listComic
		err = db.Scopes(listViewComic.Scope(ctx, authz, "user:9")).Preload("Episodes", scope).Find(&comics).Error
		found = nil
		for _, comic := range comics {
			found = append(found, comic.Episodes...)
		}
		same("Preload", err, append(listIDs(found), int64(len(comics))), 11, 12, 13, 31, 4)

		var readers sync.WaitGroup
		for range 4 {
			readers.Go(func() { listExpect(t, "a shared session", episodes.Where("id = 21").Or("id = 12"), 12) })
		}
		readers.Wait()
	})
}

// listHooked notes that GORM began to write it.
type listHooked struct {
	ID    int64
	Title string
	Ran   *bool `gorm:"-"`
}

func (listHooked) TableName() string              { return "episodes" }
func (h *listHooked) BeforeSave(*gorm.DB) error   { *h.Ran = true; return nil }
func (h *listHooked) BeforeDelete(*gorm.DB) error { *h.Ran = true; return nil }

func TestAScopeRefusesWhatItCannotFilter(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			authz := listWorld(t, testdb.Open(t, url))
			scope := listView.Scope(t.Context(), authz, "user:7")
			db, counter := testdb.Counted(t, url) // a handle that the authorizer has never seen
			db = db.Session(&gorm.Session{SkipDefaultTransaction: true})
			ran := false
			hooked := func(id int64) *listHooked { return &listHooked{id, "x", &ran} }
			var id int64

			writes := map[string]func(*gorm.DB) error{
				"Create":          func(q *gorm.DB) error { return q.Create(hooked(77)).Error },
				"with a parent":   func(q *gorm.DB) error { return q.Create(&listEpisode{ID: 77, Comic: &listComic{ID: 77}}).Error },
				"CreateInBatches": func(q *gorm.DB) error { return q.CreateInBatches([]listEpisode{{ID: 77}, {ID: 78}}, 1).Error },
				"Save":            func(q *gorm.DB) error { return q.Save(hooked(21)).Error },
				"Save of a slice": func(q *gorm.DB) error { return q.Save([]*listHooked{hooked(21)}).Error },
				"Update":          func(q *gorm.DB) error { return q.Model(hooked(11)).Update("title", "x").Error },
				"UpdateColumns":   func(q *gorm.DB) error { return q.Table("episodes").UpdateColumns(map[string]any{"title": "x"}).Error },
				"Delete":          func(q *gorm.DB) error { return q.Delete(hooked(11)).Error },
				"soft Delete":     func(q *gorm.DB) error { return q.Delete(&listEpisode{}, 11).Error },
				"with children":   func(q *gorm.DB) error { return q.Select("Episodes").Delete(&listComic{ID: 2}).Error },
				"Exec":            func(q *gorm.DB) error { return q.Exec("DELETE FROM episodes").Error },
				"Raw":             func(q *gorm.DB) error { return q.Raw("SELECT * FROM episodes").Find(&[]listEpisode{}).Error },
				"Raw and Scan":    func(q *gorm.DB) error { return q.Raw("SELECT max(id) FROM episodes").Scan(&id).Error },
				"Raw and Row":     func(q *gorm.DB) error { return q.Raw("SELECT max(id) FROM episodes").Row().Scan(&id) },
			}
			refused := func(name string, run func() error) {
				t.Helper()
				counter.Reset()
				if err := run(); !errors.Is(err, sekisho.ErrMisuse) || counter.Queries() > 0 || ran {
					t.Errorf("%s: got %v, after %d statements; a hook ran: %t", name, err, counter.Queries(), ran)
				}
			}
			for name, write := range writes {
				refused(name, func() error { return write(db.Scopes(scope)) })
				refused(name+" after a direct call", func() error { return write(scope(db)) })
				refused(name+" before another scope", func() error { return write(db.Scopes(scope, (*gorm.DB).Unscoped)) })
				used := db.Scopes(scope).Find(&[]listEpisode{})
				refused(name+" after a read", func() error { return write(used) })
			}
			session := func(q *gorm.DB) *gorm.DB { return q.WithContext(t.Context()) }
			refused("Save before a session", func() error { return writes["Save"](db.Scopes(scope, session)) })
			for name, query := range map[string]*gorm.DB{
				"another model":         db.Model(&listComic{}).Scopes(scope),
				"another table":         db.Table("comics").Scopes(scope),
				"another table's alias": db.Table("comics AS episodes").Scopes(scope),
				"a second table":        db.Table("comics, episodes").Scopes(scope),
				"a derived table":       db.Table("(?) AS episodes", db.Table("comics")).Scopes(scope),
				"a FROM clause":         db.Clauses(clause.From{Tables: []clause.Table{{Name: "comics", Alias: "episodes"}}}).Scopes(scope),
				"an alias of ours":      db.Table("episodes Sekisho_level_1").Scopes(scope),
				"a group":               db.Where(db.Scopes(scope).Where("id = 21").Or("id = 11")),
				"a join's conditions":   db.Joins("Comic", listViewComic.Scope(t.Context(), authz, "user:7")(db)),
			} {
				refused(name, func() error { return query.Find(&[]listEpisode{}).Error })
			}

			if err := db.Scopes(scope).FirstOrCreate(&listEpisode{}, listEpisode{ID: 77}).Error; !errors.Is(err, sekisho.ErrMisuse) {
				t.Errorf("FirstOrCreate: %v", err)
			}
			if err := db.Scopes(scope).Assign(listEpisode{Title: "x"}).FirstOrCreate(&listEpisode{}, 11).Error; !errors.Is(err, sekisho.ErrMisuse) {
				t.Errorf("FirstOrCreate with Assign: %v", err)
			}
			listExpect(t, "written", db.Unscoped().Where("title = 'x' OR id = 77"))
		})
	}
}
