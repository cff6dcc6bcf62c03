package declarations

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/uuid"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

func example(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("testdata/sekisho.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func read(t testing.TB, text string) *File {
	t.Helper()
	file, err := Read("f.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func declares(t *testing.T, text string, want sekisho.Config) {
	t.Helper()
	file := read(t, text)
	if err := file.Err(); err != nil {
		t.Fatal(err)
	}
	got, wanted := reflect.ValueOf(file.declared), reflect.ValueOf(want)
	for i := range got.NumField() {
		if !reflect.DeepEqual(got.Field(i).Interface(), wanted.Field(i).Interface()) {
			t.Errorf("Config.%s is not what the Go code declares", got.Type().Field(i).Name)
		}
	}
}

func exampleInGo() sekisho.Config {
	workspace := matcher.Domain[int64]("workspace", "workspaces")
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(workspace, "workspace_id")
	document := matcher.Resource[int64]("document", "documents").In(folder, "folder_id").SoftDelete("deleted_at")
	editFolder := sekisho.Define("folder.edit", folder).Needs("folder", "write")
	return sekisho.Config{
		Everyone: "anyone", SignedIn: "members",
		Kinds: []matcher.AnyKind{workspace, folder, document},
		TableGrants: []matcher.TableGrant{
			matcher.Table("documents").Named("authors").User("author_id").Role("author").On(document, "id"),
			matcher.Table("workspace_members").Named("members").User("user_id").
				RoleByValue("level", map[any]string{int64(1): "reader", int64(2): "writer"}).
				On(workspace, "workspace_id").Where("accepted", true).From("starts_at").Until("ends_at"),
			matcher.Table("team_members").Named("teams").User("user_id").RoleFrom("team_id", "team:"),
			matcher.Table("folder_teams").Named("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id"),
			matcher.Table("documents").Named("public").Where("public", true).Subject("anyone").Role("reader").On(document, "id"),
		},
		Operations: []sekisho.AnyOperation{
			sekisho.Define("document.read", document).Needs("document", "read"),
			sekisho.Define("document.edit", document).Needs("document", "write").Only(workspace.Where("archived", false)).
				Sets("title", "folder_id").Protect("author_id", "document.author", "write"),
			sekisho.Define("document.sign", document).Needs("document", "read").AlsoNeeds("document", "sign"),
			editFolder,
			sekisho.Delegate("document.delete", document, editFolder),
		},
	}
}

func TestTheFileDeclaresWhatGoCodeDoesHoweverItIsSaved(t *testing.T) {
	text := example(t)
	encoded := func(codec encoding.Encoding) string {
		out, err := codec.NewEncoder().String("# 方針\r\n" + strings.ReplaceAll(text, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	for name, saved := range map[string]string{
		"as it is":          text,
		"UTF-8 with a mark": encoded(unicode.UTF8BOM),
		"UTF-16LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":          encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE, no mark": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE, no mark": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":          encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"UTF-32BE":          encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"CR alone":          strings.ReplaceAll(text, "\n", "\r"),
		"Ctrl-Z":            text + "\x1a",
		"between dashes":    "---\n" + text + "---\n",
		"trailing blanks":   strings.ReplaceAll(text, "\n", " \t\n"),
	} {
		t.Run(name, func(t *testing.T) { declares(t, saved, exampleInGo()) })
	}
}

func TestTheManualShowsTheExample(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/declarations.md")
	if err != nil {
		t.Fatal(err)
	}
	declares(t, string(regexp.MustCompile("(?s)```yaml\n(.*?)```").FindSubmatch(page)[1]), exampleInGo())
}

func TestTheRarerKeysAndAnyOrder(t *testing.T) {
	site := matcher.Domain[uuid.UUID]("my.site", "cms.sites").Label("name")
	page := matcher.Domain[string]("page", "pages").Key("slug").NestsReferencing("above", "id").In(site, "site_no").References("no").
		LiveWhere("state", "live", nil)
	note := matcher.Resource[uint64]("note", "notes").In(page, "page_id").References("id")
	manage := sekisho.Define("site.manage", site).Needs("site", "manage")
	editPage := sekisho.Delegate("page.edit", page, manage)
	editNote := sekisho.Delegate("note.edit", note, editPage).Only(note.Where("locked_at", nil), site.Where("plan", 1, "gold")).Sets("body")
	declares(t, `
operations:
  note.delete: {kind: note, delegates: note.edit}
  note.edit: {kind: note, delegates: page.edit, only: {locked_at: null, my.site.plan: [1, gold]}, sets: body}
  page.edit: {kind: page, delegates: site.manage}
  site.manage: {kind: my.site, needs: [[site, manage]]}
grants:
  owners: &owners
    table: owners
    subject: {column: login, prefix: ""}
    role: owner
    domain: {kind: page, column: page_id, references: id}
    soft_delete: gone
  staff: {<<: *owners, role: 010, domain: "*", where: {until: ~}}
kinds:
  note: {table: notes, id: uint, domain: no, in: {kind: page, column: page_id, references: id}}
  page:
    table: pages
    domain: yes
    id: string
    key: slug
    nests: {column: above, references: id}
    in: {kind: my.site, column: site_no, references: no}
    live_where: {state: [live, null]}
  my.site: {table: cms.sites, domain: true, id: uuid, label: name}
`, sekisho.Config{
		Kinds: []matcher.AnyKind{note, page, site},
		TableGrants: []matcher.TableGrant{
			matcher.Table("owners").Named("owners").SubjectFrom("login", "").Role("owner").On(page, "page_id").References("id").SoftDelete("gone"),
			matcher.Table("owners").Named("staff").SubjectFrom("login", "").Role("010").Where("until", nil).SoftDelete("gone"),
		},
		Operations: []sekisho.AnyOperation{sekisho.Delegate("note.delete", note, editNote), editNote, editPage, manage},
	})
}

func TestAValueMeansWhatItLooksLikeOrIsRefused(t *testing.T) {
	const form = "kinds:\n  a:\n    table: t\n    live_where:\n      c: %s\n"
	for written, want := range map[string]any{
		"true": true, "FALSE": false, "null": nil, "~": nil, `"null"`: "null", "'yes'": "yes", "Y": "Y", "n": "n", `""`: "",
		"0": int64(0), "-7": int64(-7), `"010"`: "010", "!!str 010": "010", `"1.0"`: "1.0", "18446744073709551615": uint64(math.MaxUint64),
		"-9223372036854775808": int64(math.MinInt64), "2026-04-01": "2026-04-01", "2026-04-01 09:00:00": "2026-04-01 09:00:00",
		"12:30": "12:30", "1.2.3": "1.2.3", "公開": "公開", "00000000-0000-0000-0000-000000000001": "00000000-0000-0000-0000-000000000001",
	} {
		t.Run(written, func(t *testing.T) {
			declares(t, fmt.Sprintf(form, written), sekisho.Config{Kinds: []matcher.AnyKind{matcher.Resource[int64]("a", "t").LiveWhere("c", want)}})
		})
	}
	for says, all := range map[string][]string{
		"could be a boolean or text": {"yes", "No", "ON", "off"},
		"could be a number or text":  {"010", "089", "0x1F", "0o7", "0b1", "1_000", "+1", "-0", "1.0", "1.", ".5", "1e3", ".inf", ".NaN"},
		"does not fit in 64 bits":    {"18446744073709551616", "-9223372036854775809"},
		"but is empty":               {""},
		"but is a map":               {"{not: 1}"},
		"but is a list of 1":         {"[[1]]"},
		"lists no value":             {"[]"},
		"means nothing here":         {"!draft x", "!!int 1", "!!binary aGk="},
		"curly quotes":               {"“draft”", "‘draft’"},
		"unseen character":           {"draft\u00a0", "\u200bdraft"},
		"ends in a line break":       {"|\n        draft"},
	} {
		for _, written := range all {
			if err := read(t, fmt.Sprintf(form, written)).Err(); err == nil || !strings.Contains(err.Error(), says) || !strings.Contains(err.Error(), "line 5: ") {
				t.Errorf("%q: want %q on line 5, got %v", written, says, err)
			}
		}
	}
}

func TestAFailedReadIsNoFile(t *testing.T) {
	cut := errors.New("cut")
	if file, err := Read("f.yaml", iotest.ErrReader(cut)); file != nil || !errors.Is(err, cut) {
		t.Errorf("got %v, %v", file, err)
	}
}

// FuzzRead demands that no input panics, that a mistake lies within the file, and that nothing is dropped without one.
func FuzzRead(f *testing.F) {
	f.Add(example(f))
	f.Add("kinds: &k {a: {<<: [*k], table: t}}")
	f.Add("\xff\xfek\x00:\x00")
	for _, c := range slips {
		f.Add(strings.Replace(example(f), c.old, c.new, 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := read(t, text)
		lines := 1 + strings.Count(decode([]byte(text)), "\n")
		for _, found := range file.mistakes.list {
			if found.line < 0 || found.line > lines || strings.Contains(found.text, "\n") {
				t.Errorf("%q is on line %d of %d", found.text, found.line, lines)
			}
		}
		if file.Err() != nil {
			_ = file.locate(`kind "folder": "x"`) // which makes patterns of the file's names
			return
		}
		made := len(file.declared.Kinds) + len(file.declared.TableGrants) + len(file.declared.Operations)
		for _, role := range []string{file.declared.Everyone, file.declared.SignedIn} {
			made += min(len(role), 1)
		}
		if made != len(file.places) {
			t.Errorf("made %d of %d declarations, with no mistake", made, len(file.places))
		}
	})
}
