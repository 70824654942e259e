//! PostgreSQL's catalog, as the statements that pg_dump would write.

use collatrix::{Charset, Dialect};

use super::{IN_SCOPE, Postgres};
use crate::db::{Database, failed, version_number};
use crate::schema::{Name, Reader};
use crate::sql::Syntax;
use crate::{Gap, Result};

pub fn all(server: &mut Postgres, reader: &mut Reader) -> Result<()> {
    let schema = &mut reader.schema;
    schema.version = version_number(&server.version);
    schema.encoding = Some(Charset::named(&format!("postgres:{}", server.encoding))?);
    let collations = "SELECT n.nspname::text, collname::text, to_jsonb(c)::text FROM pg_collation c \
        JOIN pg_namespace n ON n.oid = collnamespace \
        WHERE collencoding IN (-1, pg_char_to_encoding(getdatabaseencoding()))";
    for [place, name, row] in <dyn Database>::table(server, collations)? {
        let definition = server.definition(&serde_json::from_str(&row).map_err(failed)?);
        match &*name {
            "default" => schema.defaults.insert(None, definition),
            _ => schema
                .collations
                .insert(Name::new(Some(&place), &name), definition),
        };
    }
    // A routine's body may name tables without their schema.
    reader.settings.search_path = vec!["public".to_owned()];
    let own = format!(
        "WITH extension AS (SELECT objid FROM pg_depend WHERE deptype = 'e'),
         rel AS (SELECT t.*, t.oid::regclass::text AS name,
                CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'TABLE' END AS word
            FROM pg_class t JOIN pg_namespace n ON n.oid = t.relnamespace
            WHERE {IN_SCOPE} AND relkind IN ('r', 'p', 'f', 'v', 'm') AND t.oid NOT IN (TABLE extension)),
         view AS (SELECT * FROM rel WHERE relkind IN ('v', 'm')),
         col AS (SELECT a.*, name, relkind, quote_ident(attname) AS own, pg_get_expr(adbin, adrelid) AS expression
            FROM pg_attribute a JOIN rel ON rel.oid = attrelid
            LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum WHERE attnum > 0 AND NOT attisdropped),
         clause AS (SELECT c.oid, format(' COLLATE %I.%I', nspname, collname) AS text
            FROM pg_collation c JOIN pg_namespace n ON n.oid = collnamespace),
         routine AS (SELECT p.oid, prokind FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace
            WHERE {IN_SCOPE} AND p.oid NOT IN (TABLE extension)),
         op AS (SELECT o.* FROM pg_operator o JOIN pg_namespace n ON n.oid = oprnamespace
            WHERE {IN_SCOPE} AND o.oid NOT IN (TABLE extension)) "
    );
    for query in QUERIES {
        for [statement] in <dyn Database>::table(server, &format!("{own}{query}"))? {
            reader.read(
                statement.trim_end_matches([';', ' ', '\n']),
                Syntax::of(Dialect::Postgres),
            );
        }
    }
    for [object, reason] in <dyn Database>::table(server, &format!("{own}{UNREAD}"))? {
        reader.schema.gaps.push(Gap::new(object, reason));
    }
    Ok(())
}

/// What may stand in the way of a move and is not read, with the reason: the views, foreign keys and
/// routines of extensions, and the types that keep a view from being dropped.
const UNREAD: &str = "SELECT pg_describe_object(classid, objid, 0),
        format('it depends on text in %s, but belongs to an extension, so it is not read', name)
    FROM pg_depend JOIN col ON attrelid = refobjid AND attnum = refobjsubid AND attcollation <> 0
    LEFT JOIN pg_rewrite r ON r.tableoid = classid AND r.oid = objid
    LEFT JOIN pg_constraint c ON c.tableoid = classid AND c.oid = objid
    WHERE refclassid = 'pg_class'::regclass AND coalesce(ev_class, conrelid, objid) IN (TABLE extension)
    UNION SELECT pg_describe_object(classid, objid, 0), format('it keeps the script from dropping the view %s', name)
    FROM pg_depend JOIN view ON refclassid = 'pg_type'::regclass AND refobjid = reltype
    WHERE deptype = 'n' AND classid IN ('pg_type'::regclass, 'pg_class'::regclass) AND objid NOT IN (SELECT oid FROM view)
    ORDER BY 1, 2";

/// Each gives statements, in an order in which they could run.
const QUERIES: [&str; 15] = [
    // Types and domains. One that an extension makes from no other type has no text under a collation.
    "SELECT CASE y.typtype
        WHEN 'd' THEN concat('CREATE DOMAIN ', y.oid::regtype, ' AS ', format_type(y.typbasetype, y.typtypmod),
            (SELECT text FROM clause WHERE oid = y.typcollation),
            (SELECT string_agg(format(' CONSTRAINT %I %s', conname, pg_get_constraintdef(oid)), '')
                FROM pg_constraint WHERE contypid = y.oid AND contype = 'c'))
        WHEN 'e' THEN format('CREATE TYPE %s AS ENUM (%s)', y.oid::regtype,
            (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = y.oid))
        WHEN 'r' THEN format('CREATE TYPE %s AS RANGE (subtype = %s)', y.oid::regtype,
            (SELECT rngsubtype::regtype FROM pg_range WHERE rngtypid = y.oid))
        WHEN 'c' THEN format('CREATE TYPE %s AS (%s)', y.oid::regtype,
            (SELECT string_agg(concat('field ', atttypid::regtype, clause.text), ', ')
                FROM pg_attribute LEFT JOIN clause ON clause.oid = attcollation WHERE attrelid = y.typrelid AND NOT attisdropped))
        ELSE 'CREATE TYPE ' || y.oid::regtype END
     FROM pg_type y JOIN pg_namespace n ON n.oid = typnamespace LEFT JOIN pg_class t ON t.oid = typrelid
     WHERE nspname NOT IN ('pg_catalog', 'information_schema', 'pg_toast')
        AND (typtype IN ('d', 'e', 'r') OR relkind = 'c' OR typtype = 'b' AND typelem = 0 AND typcollation = 0)
     ORDER BY y.oid",
    "SELECT concat('CREATE ', CASE relkind WHEN 'f' THEN 'FOREIGN ' END, 'TABLE ', name, ' (', list, ')',
            ' PARTITION BY ' || pg_get_partkeydef(oid))
     FROM rel LEFT JOIN (
        SELECT attrelid, string_agg(concat(own, ' ', format_type(atttypid, atttypmod), clause.text,
            CASE WHEN attnotnull THEN ' NOT NULL' END,
            CASE WHEN attstorage <> typstorage THEN ' STORAGE ' || CASE attstorage
                WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' ELSE 'EXTENDED' END END,
            CASE to_jsonb(col) ->> 'attcompression' WHEN 'p' THEN ' COMPRESSION pglz' WHEN 'l' THEN ' COMPRESSION lz4' END,
            CASE WHEN attgenerated <> '' THEN ' GENERATED ALWAYS AS (' || expression || ')' END,
            CASE attgenerated WHEN 's' THEN ' STORED' END), ', ' ORDER BY attnum) AS list
        FROM col JOIN pg_type y ON y.oid = atttypid LEFT JOIN clause ON clause.oid = attcollation GROUP BY 1
     ) AS columns ON attrelid = oid WHERE word = 'TABLE'",
    "SELECT CASE WHEN relispartition THEN format('ALTER TABLE %s ATTACH PARTITION %s', inhparent::regclass, name)
            ELSE format('ALTER TABLE %s INHERIT %s', name, inhparent::regclass) END
     FROM pg_inherits JOIN rel ON rel.oid = inhrelid
     UNION ALL SELECT format('ALTER TABLE %s OF %s', name, reloftype::regtype) FROM rel WHERE reloftype <> 0",
    "SELECT concat('CREATE ', word, ' ', name, ' WITH (' || array_to_string(reloptions, ', ') || ')',
            ' TABLESPACE ' || (SELECT quote_ident(spcname) FROM pg_tablespace WHERE oid = reltablespace),
            E' AS\\n', rtrim(pg_get_viewdef(oid), ';'), CASE relkind WHEN 'm' THEN E'\\n  WITH NO DATA' END)
     FROM view ORDER BY oid",
    // A partition's constraints and indexes are judged with its parent's, which cover all the rows.
    "SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', name, conname, pg_get_constraintdef(c.oid))
     FROM pg_constraint c JOIN rel ON rel.oid = conrelid
     WHERE contype IN ('p', 'u', 'f', 'c', 'x') AND conparentid = 0 AND (conislocal OR NOT relispartition) ORDER BY c.oid",
    "SELECT unnest(ARRAY[pg_get_indexdef(x.oid)] || CASE WHEN NOT indisvalid THEN ARRAY[format('ALTER INDEX %s INACTIVE', x.oid::regclass)] END)
     FROM pg_index JOIN rel ON rel.oid = indrelid JOIN pg_class x ON x.oid = indexrelid
     WHERE NOT x.relispartition AND x.oid NOT IN (SELECT conindid FROM pg_constraint WHERE contype IN ('p', 'u', 'x'))
     ORDER BY x.oid",
    "SELECT pg_get_statisticsobjdef(s.oid) FROM pg_statistic_ext s JOIN rel ON rel.oid = stxrelid ORDER BY s.oid",
    "SELECT pg_get_functiondef(oid) FROM routine WHERE prokind <> 'a' ORDER BY oid",
    // Of these, only the functions that they call are needed.
    "SELECT format('CREATE OPERATOR %s (%s)', oprname, oprcode) FROM op
     UNION ALL SELECT format('CREATE AGGREGATE %s (%s)', aggfnoid,
            concat_ws(', ', aggtransfn, aggfinalfn, aggcombinefn, aggmtransfn, aggminvtransfn, aggmfinalfn))
        FROM pg_aggregate JOIN routine ON oid = aggfnoid
     UNION ALL SELECT format('CREATE CAST (%s AS %s) WITH FUNCTION %s', castsource::regtype, casttarget::regtype, castfunc::regproc)
        FROM pg_cast WHERE castfunc IN (SELECT oid FROM routine)",
    // The functions and operators of extensions that can be given text.
    "SELECT DISTINCT format('ALTER EXTENSION %I ADD %s ()', extname, member)
     FROM pg_depend JOIN pg_extension e ON e.oid = refobjid JOIN pg_proc p ON p.tableoid = classid AND p.oid = objid,
        unnest(format('FUNCTION %I', proname) || ARRAY(SELECT 'OPERATOR ' || oprname FROM pg_operator WHERE oprcode = p.oid)) AS member
     WHERE deptype = 'e' AND EXISTS (SELECT FROM pg_type y WHERE y.oid = ANY (proargtypes)
        AND (typcollation <> 0 OR typname IN ('any', 'anyelement', 'anyarray', 'anynonarray') OR typname LIKE 'anycompatible%'))
     ORDER BY 1",
    "SELECT unnest(ARRAY[pg_get_triggerdef(g.oid)] || CASE WHEN tgenabled <> 'O' THEN ARRAY[format('ALTER TABLE %s %s TRIGGER %I', name,
            CASE tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, tgname)] END)
        FROM pg_trigger g JOIN rel ON rel.oid = tgrelid
        WHERE NOT tgisinternal AND coalesce(to_jsonb(g) ->> 'tgparentid', '0') = '0'
     UNION ALL SELECT unnest(ARRAY[pg_get_ruledef(r.oid)] || CASE WHEN ev_enabled <> 'O' THEN ARRAY[format('ALTER TABLE %s %s RULE %I', name,
            CASE ev_enabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, rulename)] END)
        FROM pg_rewrite r JOIN rel ON rel.oid = ev_class WHERE rulename <> '_RETURN'",
    "SELECT concat(format('CREATE POLICY %I ON %I.%I AS %s FOR %s TO ', policyname, schemaname, tablename, permissive, cmd),
            (SELECT string_agg(CASE role WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(role) END, ', ') FROM unnest(roles) AS role),
            ' USING (' || qual || ')', ' WITH CHECK (' || with_check || ')') FROM pg_policies
     UNION ALL SELECT format('ALTER PUBLICATION %I ADD TABLE %s (%s)', pubname, name, string_agg(own, ', '))
        FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid
        JOIN pg_depend ON classid = r.tableoid AND objid = r.oid JOIN col ON attrelid = refobjid AND attnum = refobjsubid
        GROUP BY pubname, name",
    // What a view loses when it is dropped, and what it gains when it is created.
    "SELECT format('ALTER %s %s OWNER TO %s', word, name, relowner::regrole) FROM view
     UNION ALL SELECT format('REFRESH MATERIALIZED VIEW %s', name) FROM view WHERE relkind = 'm' AND relispopulated
     UNION ALL SELECT format('ALTER VIEW %s ALTER COLUMN %s SET DEFAULT %s', name, own, expression)
        FROM col WHERE relkind = 'v' AND expression IS NOT NULL
     UNION ALL SELECT concat('ALTER DEFAULT PRIVILEGES GRANT ', privilege_type, ' ON TABLES TO ',
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM pg_default_acl, aclexplode(defaclacl) WHERE defaclobjtype = 'r' AND grantee <> defaclrole",
    "SELECT concat('GRANT ', privilege_type, ' (' || own || ')', ' ON TABLE ', name, ' TO ',
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
     FROM (SELECT name, NULL AS own, relowner AS owner, relacl AS list FROM view
        UNION ALL SELECT name, own, 0, attacl FROM col WHERE relkind IN ('v', 'm')) AS granted, aclexplode(list)
     WHERE grantee <> owner OR grantee = 0",
    "SELECT format('COMMENT ON %s IS %L', subject, description) FROM pg_description JOIN (
        SELECT oid, 0 AS number, word || ' ' || name AS subject FROM view
        UNION ALL SELECT attrelid, attnum, format('COLUMN %s.%s', name, own) FROM col WHERE relkind IN ('v', 'm')
        UNION ALL SELECT c.oid, 0, format('CONSTRAINT %I ON %s', conname, name) FROM pg_constraint c JOIN rel ON rel.oid = conrelid
        UNION ALL SELECT g.oid, 0, format('TRIGGER %I ON %s', tgname, name) FROM pg_trigger g JOIN rel ON rel.oid = tgrelid
        UNION ALL SELECT r.oid, 0, format('RULE %I ON %s', rulename, name) FROM pg_rewrite r JOIN rel ON rel.oid = ev_class
        UNION ALL SELECT p.oid, 0, format('POLICY %I ON %s', polname, name) FROM pg_policy p JOIN rel ON rel.oid = polrelid
     ) AS subjects ON oid = objoid AND number = objsubid",
];
