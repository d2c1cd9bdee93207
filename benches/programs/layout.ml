(* Makes a JSON array of n random values, turns it into a document in Wadler's style, and lays that
   out at several widths. A piece of text is known only by its length. *)

type json = Null | Number of int | String of int | Array of items | Object of items

(* Each value has the length of its key, which an array ignores. *)
and items = Nil | Cons of int * json * items

(* A break is that many spaces if its group fits on the line, and otherwise a new line. *)
type doc = Empty | Text of int | Break of int | Cat of doc * doc | Nest of int * doc | Group of doc
type mode = Flat | Broken

(* The documents still to print, each with its indentation. *)
type work = Done | Next of int * mode * doc * work

(* What has been printed, last first. *)
type output = Start | Piece of int * output | Line of int * output

let next seed = seed * 48271 mod 2147483647

let rec value depth seed =
  let kind = if depth = 0 then seed mod 5 else seed mod 10 in
  if kind = 0 then (Null, next seed)
  else if kind < 3 then (Number (seed / 10 mod 100000), next seed)
  else if kind < 5 then (String (seed / 10 mod 16), next seed)
  else
    let items, later = values (depth - 1) (seed / 10 mod 6) (next seed) Nil in
    ((if kind < 7 then Array items else Object items), later)

and values depth count seed items =
  if count = 0 then (items, seed)
  else
    let item, later = value depth seed in
    values depth (count - 1) later (Cons (2 + seed / 1000 mod 9, item, items))

let rec digits n = if n < 10 then 1 else 1 + digits (n / 10)

let bracket gap inside =
  Group (Cat (Text 1, Cat (Nest (2, Cat (Break gap, inside)), Cat (Break gap, Text 1))))

let rec commas show = function
  | Nil -> Empty
  | Cons (key, value, Nil) -> show key value
  | Cons (key, value, rest) ->
    let first = show key value in
    Cat (first, Cat (Text 1, Cat (Break 1, commas show rest)))

let rec pretty = function
  | Null -> Text 4
  | Number n -> Text (digits n)
  | String length -> Text (length + 2)
  | Array items -> bracket 0 (commas (fun _ value -> pretty value) items)
  | Object items -> bracket 1 (commas (fun key value -> Cat (Text (key + 4), pretty value)) items)

(* Whether the work up to its first new line goes in this much room. *)
let rec fits room = function
  | Done -> true
  | Next (indent, mode, doc, rest) -> (
    match doc with
    | Empty -> fits room rest
    | Text length -> length <= room && fits (room - length) rest
    | Break gap -> ( match mode with Flat -> gap <= room && fits (room - gap) rest | Broken -> true)
    | Cat (a, b) -> fits room (Next (indent, mode, a, Next (indent, mode, b, rest)))
    | Nest (_, inside) | Group inside -> fits room (Next (indent, mode, inside, rest)))

let rec format width column work output =
  match work with
  | Done -> output
  | Next (indent, mode, doc, rest) -> (
    match doc with
    | Empty -> format width column rest output
    | Text length -> format width (column + length) rest (Piece (length, output))
    | Break gap -> (
      match mode with
      | Flat -> format width (column + gap) rest (Piece (gap, output))
      | Broken -> format width indent rest (Line (indent, output)))
    | Cat (a, b) -> format width column (Next (indent, mode, a, Next (indent, mode, b, rest))) output
    | Nest (more, inside) -> format width column (Next (indent + more, mode, inside, rest)) output
    | Group inside ->
      let flat = Next (indent, Flat, inside, rest) in
      if column <= width && fits (width - column) flat then format width column flat output
      else format width column (Next (indent, Broken, inside, rest)) output)

(* Mixes the lengths of the lines into the sum. *)
let rec measure output line sum =
  match output with
  | Start -> sum + line
  | Piece (length, rest) -> measure rest (line + length) sum
  | Line (indent, rest) -> measure rest 0 ((sum * 31 + indent + line) mod 1000000007)

let rec widths doc width sum =
  if width > 160 then sum
  else
    let output = format width 0 (Next (0, Broken, doc, Done)) Start in
    widths doc (width + 20) (measure output 0 sum)

let () =
  let items, _ = values 5 (int_of_string Sys.argv.(1)) 48279 Nil in
  Printf.printf "%d\n" (widths (pretty (Array items)) 20 0)
