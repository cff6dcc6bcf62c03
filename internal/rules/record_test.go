package rules_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func (w *world) comicChange() both.Handler {
	return answer(w, func(c *both.Context) map[string]any { return both.Change(c, updateComic) })
}

func TestARuleCanSayWhereTheChangeLies(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		rule := both.Require(updateComic, both.Path("id")).ChangeIn("comic").Besides("token", "cover")
		w.routes.PATCH("/:id", rule, w.comicChange())
		w.routes.GET("/:id", rule, w.comicChange())
		w.routes.PUT("/inner", both.Require(updateComic, both.JSON("comic.id")).ChangeIn("comic"), w.comicChange())
		w.routes.PUT("/form", both.Require(updateComic, both.Form("comic[id]")).ChangeIn("comic"), w.comicChange())
		w.routes.PUT("/deep", both.Require(updateComic, both.JSON("data.id")).ChangeIn("data.attributes").Besides("type"), w.comicChange())
		w.routes.POST("/:id", both.Require(updateComic, both.Path("id")).ChangeIn("a.b"), w.comicChange())
		must(t, w.guard.Audit(w.engine))
		const patch, changed = "PATCH /1", `{"title":"x"}`
		w.expect(t, "7",
			call{patch, asJSON, `{"comic":{"Title":"x","token":1},"token":1}`, 200, changed},
			call{patch, asForm, "comic[title]=x&token=1", 200, changed},
			call{patch, asMultipart, parts("comic[title]=x", "@comic[cover]=png"), 200, changed},
			call{"PUT /inner", asJSON, `{"comic":{"id":1,"title":"x"}}`, 200, changed},
			call{"PUT /form", asForm, "comic[id]=1&comic[title]=x", 200, changed},
			call{"PUT /deep", asJSON, `{"data":{"type":"comic","id":"1","attributes":{"title":"x"}}}`, 200, changed},
			call{"POST /1", asForm, "a[b][title]=x", 200, changed},
			call{"GET /1", "", "", 200, "null"},

			call{patch, asJSON, `{"comic":{"official":true}}`, 403, ""},
			call{patch, asForm, "comic[official]=1", 403, ""},
			call{"PUT /inner", asJSON, `{"comic":{"id":2,"title":"x"}}`, 403, ""},

			call{patch, asJSON, `{"comic":{"title":"x"},"official":true}`, 400, `belongs in "comic"`},
			call{patch, asJSON, `{"comic":{"title":"x"},"co_mic":{"official":true}}`, 400, `belongs in "comic"`},
			call{patch, asJSON, `{"comic":{"title":"x"},"Comic":{"official":true}}`, 400, "only in case"},
			call{patch, asJSON, `{"title":"x"}`, 400, `belongs in "comic"`},
			call{patch, asJSON, `{"comic":{"title":"x","owner":1}}`, 400, "cannot be set"},
			call{patch, asJSON, `{"comic":[{"title":"x"}]}`, 400, "as an object"},
			call{patch, asJSON, `{"comic":null}`, 400, "as an object"},
			call{patch, asJSON, `{}`, 400, "as an object"},
			call{patch, asJSON, `{"comic":{}}`, 400, "empty"},
			call{patch, asForm, "comic[title]=x&official=1", 400, `belongs in "comic"`},
			call{patch, asForm, `comic[title]=x&comic={"official":true}`, 400, `belongs in "comic"`},
			call{patch, asForm, "comic[title]=x&comic[official][]=1", 400, "cannot be set"},
			call{patch, asForm, "comic[title]=x&comic[title]=y", 400, "twice"},
			call{patch, asMultipart, parts("comic[title]=x", "@comic[official]=1"), 400, "file"},
			call{"GET /1?comic[official]=1", "", "", 400, "query"},
			call{"PUT /inner", asJSON, `{"comic":[{"id":1,"official":true}]}`, 400, "as an object"},
			call{"PUT /deep", asJSON, `{"data":{"id":1,"official":true,"attributes":{"title":"x"}}}`, 400, "data.official"},
			call{"PUT /deep", asJSON, `{"data":{"id":1,"attributes":{"id":2,"title":"x"}}}`, 400, "cannot be set"},
		)
	})
}

// recordWorld has comics 1 and 3 in department 1, both user 7's. Only 1 is official.
func recordWorld(t *testing.T, on both.Router, db *gorm.DB) *world {
	w := worldOn(t, on, db, both.Config{})
	for _, statement := range []string{
		"ALTER TABLE comics ADD COLUMN made_by VARCHAR(10)",
		"ALTER TABLE comics ADD COLUMN secret VARCHAR(10)",
		"INSERT INTO comics (id, department_id) VALUES (3, 1)",
		"UPDATE comics SET title = 'old', official = (id <> 3), made_by = 'ann', secret = 'x'",
	} {
		must(t, db.Exec(statement).Error)
	}
	_, err := w.authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{sekisho.Grant("user:7", "editor", "comic:3")}})
	must(t, err)
	w.routes.PUT("/:id", both.Require(updateComic, both.Path("id").CommaSeparated()).WholeRecord("made_by").Besides("episodes"), w.comicChange())
	return w
}

func TestUnchangedColumnsOfAWholeRecordNeedNoRight(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			w := recordWorld(t, on, db)
			w.routes.POST("/query", both.Require(updateComic, both.Query("id")).WholeRecord(), w.comicChange())
			w.routes.POST("/json", both.Require(updateComic, both.JSON("comic.id")).ChangeIn("comic").WholeRecord(), w.comicChange())
			must(t, w.guard.Audit(w.engine))
			const put, changed = "PUT /1", `{"title":"new"}`
			record := func(old, edited string) string {
				return strings.Replace(`{"ID":1,"DepartmentID":1,"Title":"new","Priority":null,"Official":true,"MadeBy":"ann","episodes":[]}`, old, edited, 1)
			}
			w.expect(t, "7",
				call{put, asJSON, record("", ""), 200, changed},
				call{put, asJSON, record(`1,"DepartmentID":1`, `"1","DepartmentID":"1"`), 200, changed},
				call{put, asJSON, record("new", "old"), 200, `{}`},
				call{put, asJSON, record("new", "OLD"), 200, `{"title":"OLD"}`},
				call{put, asForm, "id=1&department_id=1&title=new&priority=&official=true&made_by=ann", 200, changed},
				call{put, asMultipart, parts("id=1", "title=new", "official=1"), 200, changed},
				call{"POST /query?id=1", asForm, "id=1&title=new&official=1", 200, changed},
				call{"POST /json", asJSON, `{"comic":{"id":1,"title":"new","official":true}}`, 200, changed},

				call{put, asJSON, record("true", "false"), 403, ""},
				call{put, asJSON, record("true", "null"), 403, ""},
				call{put, asJSON, record(`"DepartmentID":1`, `"DepartmentID":2`), 403, ""},
				call{put, asJSON, record(`"DepartmentID":1`, `"DepartmentID":"01"`), 400, "not a valid"},
				call{put, asJSON, record("ann", "Ann"), 400, `"MadeBy" cannot be changed`},
				call{put, asJSON, record(`"ID":1`, `"ID":3`), 400, `"ID" cannot be changed`},
				call{put, asJSON, record(`"ID":1`, `"ID":1.0`), 400, `"ID" cannot be changed`},
				call{put, asJSON, record(`"ID":1`, `"ID":null`), 400, `"ID" cannot be changed`},
				call{put, asJSON, record(`"ID":1`, `"secret":"x"`), 400, `"secret" cannot be set`},
				call{put, asJSON, record(`"ID":1`, `"secret":"y"`), 400, `"secret" cannot be set`},
				call{put, asJSON, record(`"ID":1`, `"owner":{}`), 400, `"owner" cannot be set`},
				call{put, asJSON, record(`"ID":1`, `"made_by":"bob"`), 400, "twice"},
				call{put, asForm, "title=new&id=1&id=2", 400, "twice"},
				call{put, asForm, "title=new&made_by=ann&made_by=bob", 400, "twice"},
				call{put, asJSON, `{"id":1}`, 400, "empty"},

				call{"PUT /1,3,1", asJSON, `{"title":"new","department_id":1,"made_by":"ann"}`, 200, changed},
				call{"PUT /1,3", asJSON, `{"title":"new","official":true}`, 403, ""},
				call{"PUT /1,3", asJSON, `{"title":"new","official":false}`, 403, ""},
				call{"PUT /1,3", asJSON, `{"title":"new","id":1}`, 400, "cannot be changed"},
			)
			w.expect(t, "8",
				call{"PUT /1,3", asJSON, `{"title":"old","official":true}`, 200, `{"official":true}`},
				call{put, asJSON, record(`"DepartmentID":1`, `"DepartmentID":2`), 403, ""},
			)
		})
	})
}

func TestACallerWithoutTheOperationLearnsNothingOfTheRecord(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		db, counter := testdb.Counted(t, testdb.URL(t, "sqlite"))
		w := recordWorld(t, on, db)
		answers := map[string]bool{}
		for _, id := range []string{"2", "999", "1,2"} {
			for _, guess := range []string{`"priority":null`, `"priority":1`, `"made_by":"ann"`, `"made_by":"bob"`, `"official":true`, `"department_id":"x"`} {
				counter.Reset()
				got := w.send(call{line: "PUT /" + id, contentType: asJSON, body: `{"title":"old",` + guess + `}`}.request("7"))
				answers[fmt.Sprint(got.Code, got.Header(), got.Body)] = true
				if got.Code != http.StatusForbidden || counter.Queries() != 1 {
					t.Errorf("%s, %s: got %d after %d queries", id, guess, got.Code, counter.Queries())
				}
			}
		}
		if len(answers) != 1 {
			t.Errorf("the answers differ: %v", answers)
		}
	})
}

func TestAHandlerCannotWriteAnUnchangedColumnBack(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := recordWorld(t, on, testdb.SQLite(t))
		type input struct {
			Title    string  `json:"title" form:"title"`
			Official *bool   `json:"official" form:"official"`
			MadeBy   *string `json:"made_by" form:"made_by"`
		}
		rule := both.Require(updateComic, both.Path("id")).WholeRecord("made_by").Validate(func(c *both.Context) error {
			c.PostForm("title") // which fills Gin's cache of the form
			if _, sent := both.Change(c, updateComic)["official"]; !sent {
				return errors.New("a validator must see all that was sent")
			}
			return nil
		})
		w.routes.PATCH("/bound/:id", rule, answer(w, func(c *both.Context) (title string) {
			if c.PostForm("official") != "" || c.Request().FormValue("official") != "" {
				t.Error("the form still has the column")
			}
			bound := bindAll[input](c)
			if c.ContentType() == asJSON {
				bound = append(bound, input{})
				must(t, c.ShouldBindBodyWithJSON(&bound[1]))
			}
			if slices.ContainsFunc(bound, func(in input) bool { return in.Official != nil || in.MadeBy != nil }) {
				t.Errorf("a binder read %+v", bound)
			}
			return bound[0].Title
		}))
		w.routes.PATCH("/raw/:id", rule.ChangeIn("comic").Besides("token"), func(c *both.Context) {
			body, _ := c.GetRawData()
			c.String(http.StatusOK, string(body))
		})
		w.routes.PATCH("/write/:id", rule, answer(w, func(c *both.Context) (official bool) {
			must(t, w.db.Exec("UPDATE comics SET official = false").Error) // a chief, meanwhile
			must(t, w.authz.Transaction(c, func(tx *gorm.DB, locked *sekisho.Authorizer) error {
				must(t, both.Recheck(c, locked))
				return tx.Table("comics").Where("id = 1").Updates(both.Change(c, updateComic)).Error
			}))
			must(t, w.db.Raw("SELECT official FROM comics WHERE id = 1").Scan(&official).Error)
			return official
		}))
		w.expect(t, "7",
			call{"PATCH /bound/1", asJSON, `{"title":"new","OFFICIAL":true,"made_by":"ann"}`, 200, `"new"`},
			call{"PATCH /bound/1", asForm, "title=new&official=true&made_by=ann", 200, `"new"`},
			call{"PATCH /bound/1", asMultipart, parts("title=new", "official=true", "made_by=ann"), 200, `"new"`},
			call{"PATCH /raw/1", asJSON, `{"token":1.0,"comic":{"title":"<b>","official":true}}`, 200, `{"comic":{"title":"<b>"},"token":1.0}`},
			call{"PATCH /raw/1", asForm, "token=1&comic[official]=1", 200, "token=1"},
			call{"PATCH /write/1", asJSON, `{"title":"new","official":true}`, 200, "false"},
			call{"PATCH /write/1", asJSON, `{"title":"new","official":false}`, 200, "false"},
		)
	})
}

func TestAFailedReadOfTheRecordIsNoVerdict(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := recordWorld(t, on, testdb.SQLite(t))
		must(t, w.db.Exec("ALTER TABLE comics DROP COLUMN made_by").Error)
		w.expect(t, "7", call{"PUT /1", asJSON, `{"title":"new","made_by":"made_by"}`, 503, ""})
	})
}

// sheetWorld lets user 7 update row 1 of "sheets", but none of the protected columns.
func sheetWorld(t *testing.T, on both.Router, db *gorm.DB, protected []string, readOnly ...string) *world {
	w := worldOn(t, on, db, both.Config{})
	update := sekisho.Define("sheet.update", matcher.Resource[int64]("sheet", "sheets").In(comic, "comic_id")).Needs("comic", "Edit").Sets("title")
	for _, column := range protected {
		update = update.Protect(column, "sheet", "Protect")
	}
	authz, err := sekisho.New(t.Context(), db, sekisho.Config{Operations: []sekisho.AnyOperation{update}, CompareEvery: -1})
	must(t, err)
	t.Cleanup(func() { must(t, authz.Close()) })
	guard := both.New(authz, func(*both.Context) (string, error) { return "7", nil }, both.Config{})
	guard.Routes(w.engine).PUT("/:id", both.Require(update, both.Path("id")).WholeRecord(readOnly...),
		answer(w, func(c *both.Context) map[string]any { return both.Change(c, update) }))
	return w
}

func TestAStoredValueIsComparedExactlyAndByItsType(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		id := uuid.MustParse("0190a5e2-7c3b-7def-8a00-0123456789ab")
		instant := time.Date(2024, 3, 1, 23, 30, 0, 123456000, time.UTC)
		// The types are for SQLite, MySQL and PostgreSQL in turn. A value is JSON, or after "=" a form's.
		columns := []struct {
			types           string
			stored          any
			same, different []string
		}{
			{"BOOLEAN", true, []string{`true`, `1`, `=true`, `=1`}, []string{`false`, `0`, `2`, `"true"`, `null`, `=`, `=yes`}},
			{"BOOLEAN|BIT(1)|BOOLEAN", false, []string{`false`, `0`, `=0`}, []string{`true`, `""`, `"no"`, `null`, `=`}},
			{"NUMERIC(1)", 1, []string{`true`, `1`}, []string{`false`}},
			{"SMALLINT", 2, []string{`2`, `"2"`, `=2`}, []string{`true`, `2.5`, `"2abc"`, `"02"`, `" 2"`, `[2]`}},
			{"SMALLINT", 0, []string{`0`, `false`}, []string{`""`, `"word"`, `null`, `=`}},
			{"BIGINT", bigID, []string{`9007199254740993`, `"9007199254740993"`}, []string{`9007199254740992`, `9007199254740993.5`}},
			{"BIGINT|BIGINT UNSIGNED|BIGINT", 7, []string{`7`}, []string{`-7`}},
			{"DECIMAL(10,2)", "10.50", []string{`10.5`, `"10.500"`, `1.05e1`, `=10.50`}, []string{`10.504`, `10`, `"10.5x"`, `"21/2"`, `1e999999999`}},
			{"DECIMAL(10,2)", "10.00", []string{`10`, `10.0`, `"10.00"`}, []string{`10.001`}},
			{"TEXT|DECIMAL(30,2)|DECIMAL(30,2)", "12345678901234567890.01", []string{`"12345678901234567890.01"`}, []string{`12345678901234567890.02`}},
			{"DOUBLE PRECISION", 0.1, []string{`0.1`, `1e-1`}, []string{`0.10000001`, `"NaN"`}},
			{"REAL|FLOAT|REAL", 0.1, []string{`0.1`}, []string{`0.1001`}},
			{"TEXT COLLATE NOCASE|VARCHAR(20) COLLATE utf8mb4_general_ci|VARCHAR(20)", "café", []string{`"café"`, `=café`}, []string{`"CAFé"`, `"cafe"`, `"café "`, `0`}},
			{"VARCHAR(20)", "1", []string{`"1"`, `1`}, []string{`true`, `"01"`, `1.0`, `"1.0"`, `"MQ=="`}},
			{"VARCHAR(20)", "", []string{`""`, `=`}, []string{`null`, `" "`, `0`, `false`}},
			{"VARCHAR(20)", nil, []string{`null`, `=`}, []string{`""`, `0`, `false`, `"null"`}},
			{"DATETIME|DATETIME(6)|TIMESTAMPTZ", instant,
				[]string{`"2024-03-01T23:30:00.123456Z"`, `"2024-03-02T08:30:00.123456+09:00"`},
				[]string{`"2024-03-01T23:30:00.123456+09:00"`, `"2024-03-01T23:30:00Z"`, `"2024-03-01T23:30:00.1234561Z"`, `"2024-03-01 23:30:00.123456"`, `"2024-03-01"`, `null`}},
			{"DATE", "2024-03-01", []string{`"2024-03-01"`, `"2024-03-01T00:00:00Z"`}, []string{`"2024-03-02"`, `"2024-03-01T00:00:01Z"`, `20240301`}},
			{"TEXT|CHAR(36)|UUID", id.String(), []string{`"` + id.String() + `"`}, []string{`"` + strings.ToUpper(id.String()) + `"`}},
			{"BLOB|BINARY(16)|BYTEA", id[:], []string{`"` + id.String() + `"`, `"AZCl4nw7fe+KAAEjRWeJqw=="`}, []string{`"` + uuid.Nil.String() + `"`}},
			{"TEXT|JSON|JSONB", `{"b": [1, 9007199254740993], "a": null}`, []string{`{"a":null,"b":[1,9007199254740993]}`}, []string{`{"a":null,"b":[1,9007199254740992]}`, `{"b":[1,9007199254740993]}`, `[]`}},
		}
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			names, definitions, values := make([]string, len(columns)), make([]string, len(columns)), make([]any, len(columns))
			for i, column := range columns {
				types := strings.Split(column.types, "|")
				names[i], values[i] = fmt.Sprint("c", i), column.stored
				definitions[i] = names[i] + " " + types[slices.Index(testdb.Dialects(), db.Name())%len(types)]
			}
			must(t, db.Exec("CREATE TABLE sheets (id BIGINT PRIMARY KEY, comic_id BIGINT, title TEXT, "+strings.Join(definitions, ", ")+")").Error)
			must(t, db.Exec("INSERT INTO sheets VALUES (1, 1, ''"+strings.Repeat(", ?", len(values))+")", values...).Error)
			w := sheetWorld(t, on, db, names)
			for i, column := range columns {
				for _, value := range slices.Concat(column.same, column.different) {
					c := call{"PUT /1", asJSON, fmt.Sprintf(`{%q:%s}`, names[i], value), 403, ""}
					if value[0] == '=' {
						c.contentType, c.body = asForm, names[i]+value
					}
					if slices.Contains(column.same, value) {
						c.status, c.want = 200, "{}"
					}
					w.expect(t, "7", c)
				}
			}
		})
	})
}

func TestAModelAsGORMReadsItCanBeSentBack(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		type Sheet struct {
			gorm.Model
			ComicID int64
			Title   string
			Locked  bool
			Price   float64
			Due     *time.Time
		}
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			must(t, db.AutoMigrate(&Sheet{}))
			must(t, db.Create(&Sheet{ComicID: 1, Title: "old", Locked: true, Price: 19.99}).Error)
			w := sheetWorld(t, on, db, []string{"locked", "price", "due"}, "created_at", "updated_at", "deleted_at", "comic_id")
			var sheet Sheet
			must(t, db.Take(&sheet).Error)
			sheet.Title, sheet.CreatedAt = "new", sheet.CreatedAt.In(time.FixedZone("", 9*60*60))
			body, err := json.Marshal(sheet)
			must(t, err)
			w.expect(t, "7", call{"PUT /1", asJSON, string(body), 200, `{"title":"new"}`})
			must(t, db.Model(&Sheet{}).Where("id = 1").Updates(map[string]any{}).Error) // as for a body in which nothing changed
		})
	})
}

func TestTheAuditNamesAMisusedChangeInOrWholeRecord(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		update := both.Require(updateComic, both.Path("id"))
		fetched := sekisho.Define("note.update", matcher.Resource[int64]("note", "").From(func(context.Context, []int64) (map[int64]string, error) {
			return nil, nil
		})).Needs("note", "Edit").Sets("title")
		authz, err := sekisho.New(t.Context(), w.db, sekisho.Config{Operations: []sekisho.AnyOperation{editEpisode, updateComic, fetched}, CompareEvery: -1})
		must(t, err)
		defer authz.Close()
		guard := both.New(authz, func(*both.Context) (string, error) { return "7", nil }, both.Config{})
		for want, rule := range map[string]both.Rule{
			"comics.typo":       update.WholeRecord("typo"),
			"sets it":           update.WholeRecord("Title"),
			"compares":          update.WholeRecord().Besides("ID"),
			"no stored row":     both.Require(fetched, both.Path("id")).WholeRecord(),
			"has none":          both.Require(editEpisode, both.Path("id")).WholeRecord(),
			"with Require only": both.InHandler().ChangeIn("comic"),
			"keys between dots": update.ChangeIn(""),
			"holds them":        update.ChangeIn("comic").Besides("comic"),
			"could hide":        both.Require(updateComic, both.JSON("items.id")).ChangeIn("comic"),
		} {
			engine := on.New()
			guard.Routes(engine).PUT("/:id", rule, w.ok())
			if err := guard.Audit(engine); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	})
}
