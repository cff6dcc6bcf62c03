package policyfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// label folds a column's name, so that "P_Type" and "ptype" are one.
func label(name string) string {
	if len(name) > 64 {
		return "?"
	}
	return strings.Map(func(r rune) rune {
		if isPadding(r) || r == '_' || r == '-' || r == '`' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

func namesType(name string) bool {
	switch name {
	case "ptype", "type", "policytype", "ruletype", "rowtype", "種別", "種類", "区分", "タイプ":
		return true
	}
	return false
}

// namesAside is true of remarks and of a table's own bookkeeping, neither of which can limit a row.
func namesAside(name string) bool {
	switch strings.TrimSuffix(name, "s") {
	case "remark", "note", "comment", "memo", "description", "reason", "備考", "メモ", "説明", "コメント", "理由",
		"createdat", "updatedat", "createdby", "updatedby", "createtime", "updatetime", "作成日", "更新日", "作成日時", "更新日時":
		return true
	}
	return false
}

func namesRowNumber(name string) bool {
	return slices.Contains([]string{"no", "no.", "#", "番号"}, name)
}

// meaningsOf gives what a word can stand for. A group can be either side of a grant.
func meaningsOf(word string) []engine.Meaning {
	switch strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(word, "name"), "id"), "名") {
	case "sub", "subject", "user", "member", "person", "principal", "主体", "ユーザー", "ユーザ", "利用者", "メンバー", "担当者":
		return []engine.Meaning{engine.Subject}
	case "role", "役割", "ロール":
		return []engine.Meaning{engine.Role}
	case "group", "グループ":
		return []engine.Meaning{engine.Subject, engine.Role}
	case "dom", "domain", "tenant", "scope", "範囲", "ドメイン", "テナント", "スコープ":
		return []engine.Meaning{engine.Domain}
	case "obj", "object", "resource", "対象", "オブジェクト", "リソース":
		return []engine.Meaning{engine.Object}
	case "act", "action", "operation", "操作", "アクション":
		return []engine.Meaning{engine.Action}
	case "eft", "effect", "効果":
		return []engine.Meaning{engine.Effect}
	}
	return nil
}

// column is a column that a header names in words.
type column struct {
	name   string   // as written
	words  []string // "Role / Domain" has two
	number int      // of "value 2", or absent
}

func columnsOf(cells []cell, at []int) []column {
	numbered := regexp.MustCompile(`^(?:v|value|field|arg|param|col|column|値|項目|列)(\d)$`)
	either := regexp.MustCompile(`[/|・]| or `)
	columns := make([]column, len(at))
	for i := range columns {
		c := column{name: trim(cells[at[i]].raw), number: absent}
		for _, word := range either.Split(strings.ToLower(norm.NFKC.String(c.name)), 4) {
			c.words = append(c.words, label(word))
		}
		if match := numbered.FindStringSubmatch(label(c.name)); match != nil {
			c.number, _ = strconv.Atoi(match[1]) // it is one digit
		}
		columns[i] = c
	}
	return columns
}

// places returns the fields that the column can stand for, the likeliest first.
func (c column) places(fields []engine.Field) []int {
	var places []int
	add := func(fits func(engine.Field) bool) {
		if i := slices.IndexFunc(fields, fits); i >= 0 && !slices.Contains(places, i) {
			places = append(places, i)
		}
	}
	hasRole := slices.ContainsFunc(fields, func(f engine.Field) bool { return f.Means == engine.Role })
	for _, word := range c.words {
		add(func(f engine.Field) bool { return word != "" && label(f.Name) == word })
		for _, meaning := range meaningsOf(word) {
			if meaning == engine.Role && !hasRole { // a role is the subject of a permission
				meaning = engine.Subject
			}
			add(func(f engine.Field) bool {
				return f.Means == meaning || f.Means == "" && slices.Contains(meaningsOf(label(f.Name)), meaning)
			})
		}
	}
	return places
}
