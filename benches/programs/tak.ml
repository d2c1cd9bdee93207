let rec tak (x : int) y z =
  if x <= y then z else tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y)

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (tak (3 * n) (2 * n) n)
