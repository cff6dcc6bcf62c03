package policyfile

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// defaultModelWith edits the default model by pairs of old and new text.
func defaultModelWith(t *testing.T, pairs ...string) *engine.Model {
	t.Helper()
	text, err := os.ReadFile("../../../model.conf")
	if err != nil {
		t.Fatal(err)
	}
	m, err := engine.Parse(strings.NewReplacer(pairs...).Replace(string(text)), engine.Host{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func readUnder(m *engine.Model, text string) (rows string, file File, err error) {
	file, err = Read(strings.NewReader(text), Options{Check: m.CheckRow, Model: m})
	var spelled []string
	for _, row := range file.Rows {
		spelled = append(spelled, strings.Join(row.Fields(), ","))
	}
	return strings.Join(spelled, "\n"), file, err
}

const (
	aGrant      = "g,user:8,viewer,*"
	aPermission = "p,viewer,*,comic,Watch"
	both        = aPermission + "\n" + aGrant
)

func TestAHeaderInWordsIsReadByItsNames(t *testing.T) {
	m := defaultModelWith(t)
	for text, want := range map[string]string{
		"type,role,user,domain\ng,viewer,user:8,*":                                                      aGrant,
		"種別,役割,ユーザー,範囲\ng,viewer,user:8,*":                                                              aGrant,
		"ﾀｲﾌﾟ,ﾛｰﾙ,ﾕｰｻﾞｰID,ﾄﾞﾒｲﾝ\ng,viewer,user:8,*":                                                     aGrant,
		"Type;Tenant ID;Role name;User_ID\ng;*;viewer;user:8":                                           aGrant,
		"#,type,role,user,domain\n1,g,viewer,user:8,*":                                                  aGrant,
		`"#","type","role","user","domain"` + "\n1,g,viewer,user:8,*":                                   aGrant,
		"type,role,user,domain,id\ng,viewer,user:8,*,4":                                                 aGrant,
		"type,action,object,domain,role\np,Watch,comic,*,viewer":                                        aPermission,
		"type,role,user,domain,action,object\np,viewer,,*,Watch,comic\ng,viewer,user:8,*":               both,
		"type,role,domain,object,action\n" + aPermission + "\ntype,role,user,domain\ng,viewer,user:8,*": both,
		"type,role,group,domain\ng,viewer,team:a,*":                                                     "g,team:a,viewer,*",
		"type,group,role,domain\ng,team:a,viewer,*":                                                     "g,team:a,viewer,*",
		"type,group,group,domain\ng,team:a,team:b,*":                                                    "g,team:a,team:b,*",
		"type,role,role,domain\ng,editor,viewer,*":                                                      "g,editor,viewer,*",
		"domain,user,type,role\n*,user:8,g,viewer":                                                      aGrant,
		"type,user,group,domain\ng,user:8,team:a,*":                                                     "g,user:8,team:a,*",

		// These are in the model's order for one type of row, and the other follows it.
		"type,user,role,domain\n" + both:                              both,
		"type,role,domain,object,action\n" + both:                     both,
		"type,subject,role,object,action\n" + both:                    both,
		"type,subject,Role or Domain,Domain/Object,action\n" + both:   both,
		"#\ttype\tuser\trole\tdomain\n" + both:                        both,
		"ptype,v1,v2,v3,v4\n" + both:                                  both,
		"type,Value 1,Value 2,Value 3,Value 4,expires\n" + both + ",": both,
		"# type, role, user, domain\n" + both:                         both,
	} {
		if got, _, err := readUnder(m, text); got != want || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestAHeaderIsReadByTheModelsOwnFields(t *testing.T) {
	const fields = "p = sub, dom, obj, act"
	for _, c := range []struct {
		model      *engine.Model
		text, want string
	}{
		{defaultModelWith(t, fields, "p = sub, dom, act, obj"), "type,subject,domain,object,action\n" + aPermission, "p,viewer,*,Watch,comic"},
		{defaultModelWith(t, fields, "p = sub, dom, path, verb", "p.obj", "p.path", "p.act", "p.verb"), "type,role,verb,object,domain\np,viewer,Watch,comic,*", aPermission},
		{defaultModelWith(t, fields, "p = priority, sub, dom, obj, act, eft"), "type,sub,dom,obj,act,effect,priority\n" + aPermission + ",deny,1", "p,1,viewer,*,comic,Watch,deny"},
		{defaultModelWith(t, fields, fields+", note"), "type,sub,dom,obj,act,note\n" + aPermission + ",why", aPermission + ",why"},
	} {
		if got, _, err := readUnder(c.model, c.text); got != c.want || err != nil {
			t.Errorf("%q: got %q, %v", c.text, got, err)
		}
	}
}

func TestAHeaderThatCannotBeFollowedIsRefusedOnce(t *testing.T) {
	m := defaultModelWith(t)
	for text, want := range map[string]string{
		"type,Rolle,Benutzer,Bereich\ng,viewer,user:8,*\ng,viewer,user:9,*": `line 2: the column "Rolle" is filled, but names no field`,
		"type,role,whom,domain\ng,viewer,user:8,*":                          `"whom"`,
		"type,role,user,domain\n" + aPermission:                             `this p row, and its column "user" is out of`,
		"type,role,,domain\ng,viewer,user:8,*":                              `"role" is out of`,
		"starts,type,user,role,domain\n2027-01-01," + aGrant:                `"starts"`,
		"role,type,domain,object\nviewer,g,user:8,*":                        `"role" is out of`,
		"user,type,role,domain\n#8,g,viewer,*":                              "this may be a comment",
		"ptype,v2,v1,v3\ng,viewer,user:8,*":                                 `"v2" is out of`,
		"kind,role,user,domain\ng,viewer,user:8,*":                          `line 1: "kind" is not`,
		",role,user\ng,viewer,user:8,*":                                     `no column is named "type"`,
		"type,user,role,expires\n" + aGrant:                                 `the end "*" is not a date`,

		"ptype,v0,v1,v2,starts\n" + aGrant + ",2027-01-01\ng,a,b,*,2027-01-01": `line 2: column 5, "starts", holds "2027-01-01"`,
		"id,enabled,ptype,v0,v1,v2\n1,0," + aGrant:                             `"enabled"`,
		"ptype,v0,v1,v2,,notes\n" + aGrant + ",until May":                      `column 5, "", holds "until May"`,
		"ptype,v0,v1,v2,v10\n" + aGrant + ",x":                                 `"v10"`,
		"ptype,v0,v1,v2,deleted_at,DeletedAt\n" + aGrant + ",,2026-01-01":      `"DeletedAt"`,
		",type,user,role,domain\nrevoked," + aGrant:                            `holds "revoked"`,
		"type,user,role,domain,開始日\n" + aGrant + ",2027-01-01":                 `"開始日"`,
		"type,user,role,domain,deleted_at\n" + aGrant + ",2026-01-01":          "has a deleted_at",
		"type,user,role,domain\n" + aGrant + ",2027-01-01":                     "this one has 4",
		"ptype,v0,v1,v2\n" + aGrant + ",2027-01-01":                            "the line has 5 cells",
		aGrant + ",2027-01-01":                                                 "this one has 4",
		"7," + aGrant + ",NULL,NULL,NULL,2027-01-01":                           "7 values",
	} {
		if got, _, err := readUnder(m, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: got %q and %v, want one error with %q", text, got, err, want)
		}
	}
}

func TestEveryFilledColumnThatIsPassedOverIsNamed(t *testing.T) {
	m := defaultModelWith(t)
	for text, columns := range map[string][]string{
		"id,ptype,v0,v1,v2,v3,v4,v5\n1," + aGrant + ",,,":                                        nil,
		"ptype,v0,v1,v2,expires,notes\n" + aGrant + ",NULL,":                                     nil,
		"id,created_at,updated_at,deleted_at,ptype,v0,v1,v2\n1,2026-01-01,2026-01-02,," + aGrant: {`"created_at"`, `"updated_at"`},
		"No.,type,user,role,domain,備考\n1," + aGrant + ",until May\n2," + aGrant + ",again":       {`"No."`, `"備考"`},
		",ptype,v0,v1,v2\n0," + aGrant:                                                           {`"#"`},
	} {
		var want []string
		for _, column := range columns {
			want = append(want, "the column "+column+" is no part of a row, and was passed over")
		}
		got, file, err := readUnder(m, text)
		if diff := cmp.Diff(fmt.Sprintf("%q", want), fmt.Sprintf("%q", file.Notes())); diff != "" || got != aGrant || err != nil {
			t.Errorf("%q: got %q, %v\n%s", text, got, err, diff)
		}
	}
}
