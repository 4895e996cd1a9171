using System.Runtime.InteropServices;
using OxyPlot;
using Shoal.Reports.Figures;

namespace Shoal.Reports.Office;

/// <summary>
/// Writes a picture as an Enhanced Metafile, the vector format that every version of Word draws. Each record is its
/// type, its size in bytes and 32-bit words. The format has no transparency, so a band is mixed with white.
/// </summary>
internal sealed class Metafile
{
    /// <summary>Coordinates are whole numbers, so a pixel is divided.</summary>
    private const int UnitsPerPixel = 10;

    private const int NullPen = unchecked((int)0x80000008);
    private const int NullBrush = unchecked((int)0x80000005);
    private const int SystemFont = unchecked((int)0x8000000D);

    private readonly List<int> words = [];
    private readonly Dictionary<Slot, int[]> selected = [];
    private int records;

    private enum Record
    {
        Header = 1,
        Polygon = 3,
        Polyline = 4,
        End = 14,
        SetBackgroundMode = 18,
        SetTextAlign = 22,
        SetTextColour = 24,
        SelectObject = 37,
        CreateBrush = 39,
        DeleteObject = 40,
        Ellipse = 42,
        CreateFont = 82,
        Text = 84,
        CreatePen = 95,
    }

    /// <summary>The places in the table of objects. Zero is the metafile's own.</summary>
    private enum Slot
    {
        Pen = 1,
        Brush,
        Font,
    }

    public static byte[] Write(Picture picture)
    {
        const int Transparent = 1;
        const int Signature = 0x464D4520;
        const int Version = 0x10000;
        const int HeaderWords = 22;
        const int EndWords = 5;
        var body = new Metafile();
        body.Add(Record.SetBackgroundMode, Transparent);
        foreach (var part in picture.Parts)
        {
            part.Scene.Shapes.ForEach(shape => body.Draw(shape, new(part.X, part.Y)));
        }

        // On the device that it is drawn for, a unit is a fortieth of a millimetre. The frame is in hundredths.
        var width = picture.Width * UnitsPerPixel;
        var height = picture.Height * UnitsPerPixel;
        var file = new Metafile();
        file.Add(
            Record.Header,
            0,
            0,
            width - 1,
            height - 1,
            0,
            0,
            width * 5 / 2,
            height * 5 / 2,
            Signature,
            Version,
            sizeof(int) * (HeaderWords + body.words.Count + EndWords),
            body.records + 2,
            (int)Slot.Font + 1,
            0,
            0,
            0,
            16_000,
            12_000,
            400,
            300
        );
        file.words.AddRange(body.words);
        file.Add(Record.End, 0, 16, sizeof(int) * EndWords);
        return MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(file.words)).ToArray();
    }

    private static int Units(double pixels) => (int)Math.Round(pixels * UnitsPerPixel);

    private static int Colour(OxyColor colour)
    {
        return Mixed(colour.R) | (Mixed(colour.G) << 8) | (Mixed(colour.B) << 16);

        int Mixed(byte channel) => byte.MaxValue - ((byte.MaxValue - channel) * colour.A / byte.MaxValue);
    }

    /// <summary>UTF-16, padded with zeros to so many words.</summary>
    private static int[] Packed(string text, int length) =>
        MemoryMarshal.Cast<char, int>(text.PadRight(2 * length, '\0').AsSpan()).ToArray();

    /// <summary>The bounds of some points, their number, and the points.</summary>
    private static int[] Outline(ScreenPoint[] points, ScreenVector shift)
    {
        var outline = new int[5 + (2 * points.Length)];
        outline[0] = outline[1] = int.MaxValue;
        outline[4] = points.Length;
        for (var i = 0; i < 2 * points.Length; i++)
        {
            var axis = i % 2;
            outline[5 + i] = Units(axis == 0 ? points[i / 2].X + shift.X : points[i / 2].Y + shift.Y);
            outline[axis] = Math.Min(outline[axis], outline[5 + i]);
            outline[2 + axis] = Math.Max(outline[2 + axis], outline[5 + i]);
        }

        return outline;
    }

    private void Add(Record record, params ReadOnlySpan<int> content)
    {
        words.Add((int)record);
        words.Add(sizeof(int) * (2 + content.Length));
        words.AddRange(content);
        records++;
    }

    /// <summary>Makes a pen, brush or font the current one, in place of the last of its kind.</summary>
    private void Select(Slot slot, Record creation, int stock, int[] definition)
    {
        if (selected.TryGetValue(slot, out var current) && current.AsSpan().SequenceEqual(definition))
        {
            return;
        }

        Add(Record.SelectObject, stock);
        if (current is [_, ..])
        {
            Add(Record.DeleteObject, (int)slot);
        }

        selected[slot] = definition;
        if (definition.Length > 0)
        {
            Add(creation, [(int)slot, .. definition]);
            Add(Record.SelectObject, (int)slot);
        }
    }

    private void Draw(Shape shape, ScreenVector shift)
    {
        const int FlatEndedPen = 0x10200;
        const int OwnDashes = 7;
        switch (shape)
        {
            case Stroke line:
                int[] dashes = [.. (line.Dashes ?? []).Select(Units)];
                Select(
                    Slot.Pen,
                    Record.CreatePen,
                    NullPen,
                    [
                        0,
                        0,
                        0,
                        0,
                        FlatEndedPen | (dashes.Length > 0 ? OwnDashes : 0),
                        Units(line.Width),
                        0,
                        Colour(line.Colour),
                        0,
                        dashes.Length,
                        .. dashes.DefaultIfEmpty(),
                    ]
                );
                Add(Record.Polyline, Outline(line.Points, shift));
                break;
            case Area area:
                Fill(area.Colour);
                Add(Record.Polygon, Outline(area.Points, shift));
                break;
            case Dot dot:
                var centre = dot.Centre + shift;
                Fill(dot.Colour);
                Add(
                    Record.Ellipse,
                    Units(centre.X - dot.Radius),
                    Units(centre.Y - dot.Radius),
                    Units(centre.X + dot.Radius),
                    Units(centre.Y + dot.Radius)
                );
                break;
            case Lettering text:
                Letter(text, text.Anchor + shift);
                break;
        }
    }

    private void Fill(OxyColor colour)
    {
        Select(Slot.Pen, Record.CreatePen, NullPen, []);
        Select(Slot.Brush, Record.CreateBrush, NullBrush, [0, Colour(colour), 0]);
    }

    private void Letter(Lettering text, ScreenPoint anchor)
    {
        const int OnBaseline = 24;
        const int AnyCharacterSet = 1 << 24;
        const int TextOffset = 76;
        const int FaceWords = 16;
        var turn = (int)Math.Round(-10 * text.Angle + 3600) % 3600;
        Select(
            Slot.Font,
            Record.CreateFont,
            SystemFont,
            [
                -Units(text.Size),
                0,
                turn,
                turn,
                text.IsBold ? 700 : 400,
                AnyCharacterSet,
                0,
                .. Packed("Arial", FaceWords),
            ]
        );
        Add(Record.SetTextColour, Colour(text.Colour));
        Add(
            Record.SetTextAlign,
            OnBaseline
                | text.Alignment switch
                {
                    HorizontalAlignment.Right => 2,
                    HorizontalAlignment.Center => 6,
                    _ => 0,
                }
        );
        var letters = Packed(text.Text, (text.Text.Length + 1) / 2);
        var scale = BitConverter.SingleToInt32Bits(2.5f);
        var advances = text.Text.Select(letter =>
            Units(Typeface.Width([letter], text.Size, text.IsBold) / Typeface.Spare)
        );
        Add(
            Record.Text,
            [
                0,
                0,
                -1,
                -1,
                1,
                scale,
                scale,
                Units(anchor.X),
                Units(anchor.Y),
                text.Text.Length,
                TextOffset,
                0,
                0,
                0,
                -1,
                -1,
                TextOffset + (sizeof(int) * letters.Length),
                .. letters,
                .. advances,
            ]
        );
    }
}
